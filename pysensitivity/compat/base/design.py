"""The base of every R function that builds points, runs a model on them, and has `tell`."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from ...errors import ModelError
from ...validation.models import Model, read_model
from ...validation.output_checks import warn_of_runs
from ...validation.outputs import Outputs, design_outputs
from ...validation.running import keeping_outputs, one_call, run_model
from .fields import Fields
from .result import OTHER_MODELS, RResult, Stage


def read_r_model(model: Any, names: Sequence[str], model_args: Mapping[str, Any]) -> Model | None:
    """Check a model with what R passes on as `...`: `loop`, and keywords for the model."""
    keywords = dict(model_args)
    return read_model(model, names, keywords.pop("loop", False), keywords)


class RDesign(RResult):
    """Points `X`, and once their outputs `y` are known, the estimates.

    A subclass declares the fields `X` and `y` among its own, and writes `_estimate`.
    """

    if TYPE_CHECKING:  # Declared for real, they would come first among the keys.
        X: Any
        y: Any

    _several_outputs: ClassVar[bool] = False
    _skips_missing: ClassVar[bool] = False
    stages: ClassVar[tuple[Stage, ...]] = (
        Stage("X", "The designs differ, so the seeds or the samplers differ."),
        OTHER_MODELS,
    )

    @abstractmethod
    def _estimate(self, outputs: Outputs) -> dict[str, Any]:
        """The fields that these outputs give. It changes nothing, so a failure loses nothing."""

    def _complete(self, outputs: Outputs) -> None:
        vars(self).update({"y": outputs.plain(), **self._estimate(outputs)})

    def run(self, model: Model | None) -> Self:
        """Run the model, if there is one, on a copy of `X`, and complete this object."""
        if model is not None:
            self._run(model, self._complete)
        return self

    def _run(self, model: Model, complete: Callable[[Outputs], None]) -> None:
        batches = one_call(model, self.X.copy())
        try:
            outputs = run_model(model, batches, len(self.X), self, several=self._several_outputs)
        except ModelError as error:
            outputs = self._with_missing_values(error)
        with keeping_outputs(self, lambda: outputs):
            if np.isfinite(outputs.values).all():
                self._check_runs(outputs)
            complete(outputs)

    def tell(self, y: Any = None) -> Self:
        """Complete this object, in place, and return it.

        Parameters
        ----------
        y : array, optional
            One output for each row of `X`; by default the field `y`. If the outputs are refused,
            nothing changes, and `tell` can be called again.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> X = ps.r.randomLHS(100, 3)
        >>> ps.shapleysobol_knn(None, X).tell(ps.ishigami_fun(X)).Shap.shape
        (3, 1)
        """
        self._complete(self._read_outputs(self.y if y is None else y))
        return self

    def _read_outputs(self, y: Any) -> Outputs:
        """Check the outputs that the user gives to `tell`."""
        try:
            return design_outputs(y, len(self.X), self, self._several_outputs)
        except ModelError as error:
            return self._with_missing_values(error)

    def _check_runs(self, outputs: Outputs) -> None:
        """Check finite outputs that `run` has put in order."""
        warn_of_runs(self.X, outputs.values, "y", outputs.names, own_order=True)

    def _with_missing_values(self, error: ModelError) -> Outputs:
        """The outputs in an error about missing values alone, if this estimator skips those."""
        values = error.y.reshape(len(error.y), -1)
        stopped = error.__cause__ is not None or error.returned is not None
        if not self._skips_missing or stopped or np.isinf(values).any():
            raise error
        k = values.shape[1]
        return Outputs(values, [f"Y{j + 1}" for j in range(k)] if k > 1 else None)

    def _finish_reading(self, fields: Fields) -> None:
        if self.y is not None and not self._several_outputs:
            self.y = self.y.ravel()
