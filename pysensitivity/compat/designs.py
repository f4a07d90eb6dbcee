"""The base of every R function that builds points, runs a model on them, and has `tell`."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

from ..validation.models import Model, read_model
from ..validation.output_checks import warn_of_runs
from ..validation.outputs import Outputs, design_outputs
from ..validation.running import keeping_outputs, one_call, run_model
from .results import Parting, RResult

OTHER_MODELS = Parting("y", "X is the same, so the models differ.")


def read_r_model(model: Any, names: Sequence[str], model_args: Mapping[str, Any]) -> Model | None:
    """Check a model with what R passes on as `...`: `loop`, and keywords for the model."""
    keywords = dict(model_args)
    return read_model(model, names, keywords.pop("loop", False), keywords)


class RDesign(RResult):
    """Points `X`, and once their outputs `y` are known, the estimates.

    A subclass is a dataclass with the fields `X` and `y`, and writes `_estimate`.
    """

    X: Any
    y: Any

    _several_outputs: ClassVar[bool] = False
    partings: ClassVar[tuple[Parting, ...]] = (
        Parting("X", "The designs differ, so the seeds or the samplers differ."),
        OTHER_MODELS,
    )

    def run(self, model: Model | None) -> Self:
        """Run the model, if there is one, on a copy of `X`, and complete this object."""
        if model is None:
            return self
        batches = one_call(model, self.X.copy())
        outputs = run_model(model, batches, len(self.X), self, several=self._several_outputs)
        with keeping_outputs(self, lambda: outputs):
            self._check_own_runs(outputs)
            self._estimate(outputs)
        return self

    def tell(self, y: Any = None) -> Self:
        """Complete this object, in place, and return it.

        Parameters
        ----------
        y : array, optional
            One output for each row of `X`; by default the field `y`. If the outputs are refused,
            nothing changes, and `tell` can be called again.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
        >>> ps.shapleysobol_knn(None, X).tell(ps.ishigami_fun(X)).Shap.shape
        (3, 1)
        """
        self._estimate(self._read_outputs(self.y if y is None else y))
        return self

    def _read_outputs(self, y: Any) -> Outputs:
        """Check the outputs that the user gives to `tell`."""
        return design_outputs(y, len(self.X), self, self._several_outputs)

    def _check_own_runs(self, outputs: Outputs) -> None:
        """Check finite outputs that `run` has put in order."""
        warn_of_runs(self.X, outputs.values, "y", outputs.names, own_order=True)

    @abstractmethod
    def _estimate(self, outputs: Outputs) -> None:
        """Set `y` and the estimates, but only once nothing can fail any more."""
