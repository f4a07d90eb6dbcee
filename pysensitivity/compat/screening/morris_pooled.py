"""`morrisMultOut`, whose outputs come as R has them: one in each row, and a run in each column."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from types import MappingProxyType
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ... import arguments
from ...core.types import Floats
from ...errors import ModelError, ModelInterrupt
from ...validation.models import Model, ModelLike
from ...validation.outputs import Outputs
from ..base.design import RDesign
from ..base.fields import Field
from ..base.several_outputs import SINGLE, Layout
from .morris import MorrisResult
from .named_matrix import NamedMatrix
from .options import factor_names

_DESIGN = MappingProxyType({"type": "oat", "levels": 5, "grid.jump": 3})


class MorrisMultOutResult(MorrisResult):
    """As the result of `morris`, but each entry of `ee` is the size of a step in all the outputs.

    `y` has the shape (outputs, runs). R keeps no outputs, so a result that is read from R has none.
    """

    y: Annotated[Floats | None, Field(in_r=False, compare=None)] = None

    _skips_missing = False

    @property
    def layout(self) -> Layout:
        return SINGLE

    def _estimate(self, outputs: Outputs, layout: Layout = SINGLE) -> dict[str, Any]:
        each = self._estimate_all(outputs, Layout(outputs.values.shape[1:], [None]))["ee"]
        size = np.abs(outputs.values).max() or 1  # Dividing by this first keeps the squares finite.
        ee = np.linalg.norm(each / size, axis=2) / (np.linalg.norm(outputs.values / size) or 1)
        return {"y": outputs.plain().T, "ee": NamedMatrix.of(ee, factor_names(self.factors))}

    def run(self, model: Model | None) -> Self:
        if model is None:
            return self
        # One point gives a vector, and a fitted model a row for each point, as they do elsewhere.
        as_in_r, misplaced = not (model.by_row or hasattr(self.model, "predict")), False

        def by_run(points: Any, **keywords: Any) -> Any:
            nonlocal misplaced
            y = model.function(points, **keywords)
            misplaced = as_in_r and self._has_runs_in_rows(y)
            return np.transpose(np.asarray(y)) if as_in_r and not misplaced else y

        def complete(outputs: Outputs) -> None:
            self._refuse_if(misplaced, outputs)
            self._complete(outputs)

        with self._runs_in_columns():
            self._run(replace(model, function=by_run), complete)
        return self

    def tell(self, y: Any = None, return_var: Any = None, **ignored: Any) -> Self:
        y = self.y if y is None else y
        with self._runs_in_columns():
            if self._has_runs_in_rows(y):
                self._refuse_if(True, self._read_outputs(y))
            RDesign.tell(self, np.asarray(y).T if np.ndim(y) == 2 else y, return_var, **ignored)
        return self

    def _has_runs_in_rows(self, y: Any) -> bool:
        return np.ndim(y) == 2 and len(y) == len(self.X) != np.shape(y)[1]

    def _refuse_if(self, misplaced: bool, outputs: Outputs) -> None:
        if misplaced:
            raise ModelError(
                f"y has the shape {outputs.values.shape}, but as in R morrisMultOut takes "
                "(outputs, runs). Transpose it, or call error.design.tell(error.y).",
                self,
                outputs.values,
                np.empty(0, np.int64),
            )

    @contextmanager
    def _runs_in_columns(self) -> Iterator[None]:
        """Give the outputs that an error keeps the shape that `tell` takes."""
        try:
            yield
        except (ModelError, ModelInterrupt, Warning) as error:
            if np.ndim(y := vars(error).get("y", ())) == 2:
                vars(error)["y"] = y.T
                error.add_note("Here each run is a column of error.y: error.y[:, error.missing].")
            raise


def morrisMultOut(
    model: ModelLike | None = None,
    factors: float | Sequence[str] | None = None,
    r: float | Sequence[float] = 50,
    design: Mapping[str, Any] = _DESIGN,
    binf: ArrayLike = 0,
    bsup: ArrayLike = 1,
    scale: bool = True,
    **model_args: Any,
) -> MorrisMultOutResult:
    """Morris's screening of several outputs together, with R's numbers from R's seed.

    An effect is the length of the change in the outputs, over the length of all the outputs of the
    design. As in R those are not centred, so a constant that is added shrinks every effect. No
    effect is negative, and `mu` equals `mu.star`.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        A function maps the design to outputs of shape **(outputs, runs)**, and `tell` takes the
        same. With None, run `x.X` yourself and call `tell(x, y)`.
    factors, r, design, binf, bsup, scale, **model_args
        As in `morris`.

    Returns
    -------
    MorrisMultOutResult
        With the effects `ee` and the design `X`. `to_frame()` gives `mu`, `mu.star` and `sigma`.

    References
    ----------
    Monari and Strachan (2017), "Characterization of an airflow network model by sensitivity
    analysis: parameter screening, fixing, prioritizing and mapping", Journal of Building
    Performance Simulation 10(1).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.r.set_seed(1)
    >>> x = ps.morrisMultOut(lambda X: ps.atantemp_fun(X).T, 3, r=10, binf=-7, bsup=7)
    >>> (x.to_frame()["mu.star"] > 0).tolist()
    [True, True, False]
    """
    arguments.require("morrisMultOut", factors=factors)
    return MorrisMultOutResult.build(model, factors, r, design, binf, bsup, scale, model_args)
