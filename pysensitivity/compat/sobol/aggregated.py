"""`sobolMultOut`, which adds up the variances of several outputs."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
import pandas as pd

from ... import arguments
from ...core.pick_freeze import Resamples
from ...core.types import Floats
from ...errors import ModelError, warn
from ...validation.models import ModelLike
from ...validation.outputs import Outputs
from ...views.panels import plot_curves
from ..base.design import read_r_model
from ..base.fields import Call, Field, Fields, Positions
from ..base.printing import format_short_call
from ..base.samples import check_rows, input_names
from ..base.several_outputs import Layout
from .any_order import SobolResult
from .checks import check_together, warn_if_far_from_zero
from .design import read_samples
from .first_and_total import JansenResult, Sobol2002Result, Sobol2007Result
from .mara import MaraResult
from .result import IndexDesign, Points, SobolDesign

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Method = Literal["sobol", "sobol2002", "sobol2007", "soboljansen", "sobolmara"]
_ESTIMATORS: dict[str, Any] = {
    kind.function: kind
    for kind in (SobolResult, Sobol2002Result, Sobol2007Result, JansenResult, MaraResult)
}
_OF_THE_DESIGN = ("X1", "X2", "order", "nboot", "conf", "RP", "X")


class MultOutResult(IndexDesign):
    """The fields of the estimator `MCmethod`, with `V`, `S` and `T` over the first `q` outputs.

    With `ubiquitous`, `Sfct` and `Tfct` have a row of indices for each output. As in R, `y` and `D`
    are those of the last of these outputs alone. `Y` has all that the model returned.
    """

    X1: Points
    X2: Points | None = None
    order: int | None = None
    nboot: int | None = None  # type: ignore[assignment]
    conf: float | None = None  # type: ignore[assignment]
    RP: Positions | None = None
    X: Points
    call: Call
    y: Floats | None = None
    V: pd.DataFrame | None = None
    D: pd.DataFrame | None = None
    S: pd.DataFrame | None = None
    T: pd.DataFrame | None = None
    Sfct: Floats | None = None
    Tfct: Floats | None = None
    q: int
    ubiquitous: bool
    Tot: bool
    MCmethod: Annotated[str, Field(in_r=False)] = "sobol"
    Y: Annotated[Floats | None, Field(in_r=False, compare=None)] = None

    _several_outputs, stages, _call_fields = True, SobolDesign.stages, "q"

    def _estimator(self) -> IndexDesign:
        """The estimator of one output, with the same design and the tables of this result."""
        kind = _ESTIMATORS[self.MCmethod]
        shared = [x.name for x in dataclasses.fields(kind) if x.repr]
        x: IndexDesign = kind(**{name: self[name] for name in shared})
        return x

    def _shape(self) -> tuple[int, int]:
        return self._estimator()._shape()

    def _row_names(self) -> dict[str, list[str]]:
        return self._estimator()._row_names()

    def _captions(self) -> dict[str, str]:
        return self._estimator()._captions()

    def _sections(self) -> list[str]:
        return self._estimator()._sections()

    def _estimate_all(self, outputs: Outputs, layout: Layout) -> dict[str, Any]:
        one, (count, n), k = self._estimator(), self._shape(), outputs.values.shape[1]
        check_rows(self.X, count * n)
        if k < self.q:
            message = f"y has {k} of the q={self.q} outputs. Give one in each column, or lower x.q."
            raise ModelError(message, self, outputs.plain(), np.empty(0, np.int64))
        if k > self.q:
            warn(
                f"As in R, only the first q={self.q} of the {k} outputs count. Pass q={k} for all."
            )
        values = outputs.values[:, : self.q]
        check_together(outputs, self.q, n, self)
        if one._needs_centring:
            warn_if_far_from_zero(values[:n], self.MCmethod, "x.Y - x.Y.mean(axis=0)")
        if self.MCmethod == "sobol2002":
            warn('With MCmethod="sobol2002", T has the total indices. R gives 1 minus these.')
        with np.errstate(divide="ignore", invalid="ignore"):
            each = [one._formula(y.reshape(-1, n), Resamples(np.ones((1, n)))) for y in values.T]
        V = np.sum([x["V"] for x in each], axis=0)
        S, T = np.split(V[1:] / V[0], [self.X1.shape[1]])
        pooled = each[-1] | {"V": V, "S": S, "T": 1 - T if self.MCmethod == "sobol2002" else T}
        fields: dict[str, Any] = {
            "y": values[:, -1].copy(),
            "Y": outputs.values,
            "output_names": [],
        }
        for key, names in one._row_names().items():
            fields[key] = pd.DataFrame(pooled[key], names, ["original"])
            if self.ubiquitous and key in ("S", "T"):
                fields[f"{key}fct"] = np.hstack([x[key] for x in each]).T
        return fields

    def tell(self, y: Any = None, return_var: Any = None, **ignored: Any) -> Self:
        if y is None and self.Y is not None and self.Y.shape[1] >= self.q > 1:
            y = self.Y
        return super().tell(y, return_var, **ignored)

    def _finish_reading(self, fields: Fields) -> None:
        self.MCmethod = next(name for name in fields.classes if name in _ESTIMATORS)
        super()._finish_reading(fields)

    def _printed(self) -> str:
        return self._estimator()._printed()

    def plotMultOut(
        self, ylim: Sequence[float] | None = (0, 1), *, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw each input's indices across the outputs, as `pysensitivity.plotMultOut` does.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> X1, X2 = (14 * ps.r.randomLHS(100, 2) - 7 for _ in range(2))
        >>> ax = ps.sobolMultOut(ps.atantemp_fun, 100, X1, X2, ubiquitous=True).plotMultOut()
        """
        self._told_tables()
        if self.Sfct is None:
            raise ValueError(
                "x lacks the indices of each output. Pass ubiquitous=True to sobolMultOut; or to "
                "keep the runs, set x.ubiquitous = True and call tell(x)."
            )
        panels = {"First order Sobol indices": self.Sfct, "Total Sobol indices": self.Tfct}
        known = {title: x for title, x in panels.items() if x is not None}
        return plot_curves(known, input_names(self.X1), ax, ylim)


def sobolMultOut(
    model: ModelLike | None = None,
    q: float = 1,
    X1: Any = None,
    X2: Any = None,
    MCmethod: Method = "sobol",
    ubiquitous: bool = False,
    **model_args: Any,
) -> MultOutResult:
    """Sobol' indices of several outputs together, such as a curve, with R's numbers.

    Each index is the mean of those of the outputs, weighted by their variances. So the outputs
    should have the same unit.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design to outputs of shape (runs, q). With None, run `x.X` yourself and call
        `tell(x, y)`.
    q : int
        The number of outputs. As in R, any further columns are left out.
    X1, X2, **model_args
        As in `sobol`. "sobolmara" does not use `X2`.
    MCmethod : {"sobol", "sobol2002", "sobol2007", "soboljansen", "sobolmara"}
        The estimator, which sets the design and its cost.
    ubiquitous : bool
        Whether to keep each output's own indices too, for `plotMultOut`.

    Returns
    -------
    MultOutResult
        With the first-order indices `S`, and if the estimator has them the total ones `T`. With
        `ubiquitous`, `Sfct` and `Tfct` have the shape (q, p).

    References
    ----------
    Lamboni, Monod and Makowski (2011), "Multivariate sensitivity analysis to measure global
    contribution of input factors in dynamic models", Reliability Engineering & System Safety 96(4).

    Gamboa, Janon, Klein and Lagnoux (2014), "Sensitivity analysis for multidimensional and
    functional outputs", Electronic Journal of Statistics 8(1).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(4000, -7, 7), ncol=2) for _ in range(2))
    >>> x = ps.sobolMultOut(ps.atantemp_fun, 100, X1, X2, "soboljansen")
    >>> x.T["original"].round(1).tolist()
    [0.5, 0.5]
    """
    method = arguments.choice(MCmethod, "MCmethod", list(_ESTIMATORS))
    options: dict[str, Any] = {"q": arguments.count(q, "q"), "MCmethod": method}
    options["ubiquitous"] = arguments.flag(ubiquitous, "ubiquitous")
    samples = read_samples("sobolMultOut", *([X1] if method == "sobolmara" else [X1, X2]))
    runner = read_r_model(model, samples.names, model_args)
    call = format_short_call(sobolMultOut, model=model, **samples.fields(), **options, **model_args)
    if method == "sobolmara":
        one = MaraResult.draw(samples, call)
    else:
        order = {"order": 1} if method == "sobol" else {}
        one = _ESTIMATORS[method].build(None, samples, 0, 0.95, {}, **order)
    design = {name: one[name] for name in _OF_THE_DESIGN if name in one}
    return MultOutResult(model=model, call=call, Tot="T" in one, **design, **options).run(runner)
