"""`sensiFdiv`."""

from collections.abc import Callable
from dataclasses import field
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.density import bandwidth, density, full_bandwidth, has_density
from ...core.types import Floats, Ints
from ...errors import listing
from ...validation.models import ModelLike
from ...validation.outputs import Outputs, refuse_constant
from ...views.plotting import plot_indices
from ..base.bootstrap import Draws, bootstrap, read_nboot, resampled_rows
from ..base.design import RDesign, read_r_model
from ..base.fields import Call, Code, Field, InputNames, Vector, as_table
from ..base.printing import format_short_call, format_table
from ..base.samples import edited_points
from ..base.tolerance import read_conf
from ..objects.r_object import RObject
from .sample import numbered, read_continuous, refuse_flat, refuse_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIVERGENCES: dict[str, Callable[[Floats], Floats]] = {
    "TV": lambda t: np.abs(t - 1),
    "KL": lambda t: -np.log(t),
    "Hellinger": lambda t: (np.sqrt(t) - 1) ** 2,
    "Chi2": lambda t: (1 - t) ** 2 / t,
}


def _as_tables(x: RObject) -> Any:
    if "data.frame" in x.marks("class"):
        return as_table(x.value())
    return dict(zip(x.marks("names"), map(as_table, x.value()), strict=True))


class DivergenceResult(RDesign):
    """A sample `X`, and once its outputs `y` are known, the indices `S`."""

    model: Code = None
    X: Floats
    fdiv: list[str]
    nboot: int
    conf: float = 0.95
    call: Call
    y: Vector | None = None
    S: Annotated[Any, Field(_as_tables, raw=True)] = None
    names: InputNames = field(repr=False)

    _call_fields = "nboot"

    def _estimate(self, outputs: Outputs) -> dict[str, Any]:
        refuse_constant(outputs, "y", self)
        X, y = edited_points(self.X, self.names), outputs.plain()
        refuse_flat(X, self.names)
        refuse_lines(X, y, self.names)
        _refuse_ties(X.T, self.names)
        _refuse_ties(y[None], ["y"])
        n, p = X.shape

        def statistic(rows: Ints) -> Floats:
            ratios = _density_ratios(X[rows], y[rows])
            return np.ravel([_DIVERGENCES[name](ratios).mean(axis=1) for name in self.fdiv])

        draws = Draws(self.nboot, resampled_rows(n, self.nboot) if self.nboot else ())
        labels = numbered(p) * len(self.fdiv)
        table = bootstrap(statistic(np.arange(n)), statistic, draws, self.conf, labels)
        tables = {name: table.iloc[k * p : (k + 1) * p] for k, name in enumerate(self.fdiv)}
        return {"S": tables if len(tables) > 1 else table}

    def _by_name(self) -> dict[str, pd.DataFrame]:
        return {self.fdiv[0]: self.S} if isinstance(self.S, pd.DataFrame) else self.S or {}

    def _heading(self) -> str:
        return f"sensiFdiv: {len(self.X)} model runs"

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {name: table.set_axis(self.names) for name, table in self._by_name().items()}

    def _printed(self) -> str:
        tables = "".join(
            f"\n\n\n\nCsiszar f-divergence indices with {name} \n{format_table(table, 'NA')}"
            for name, table in self._by_name().items()
        )
        return tables and f"\n\nModel runs: {len(self.X)} {tables}"

    def _draw(self, tables: dict[str, pd.DataFrame], *options: Any) -> "Axes":
        return plot_indices(tables, f"Divergence ({', '.join(tables)})", self._span, *options)


def _refuse_ties(columns: Floats, names: list[str]) -> None:
    if (tied := np.flatnonzero(np.equal(*np.quantile(columns, [0.25, 0.75], axis=1)))).size:
        raise ValueError(
            f"Half or more of the values of {listing(names[j] for j in tied)} are equal, so there "
            "is no bandwidth for a density. Use sensiHSIC."
        )


def _density_ratios(X: Floats, y: Floats) -> Floats:
    """f(x)f(y)/f(x, y) for each input at each row. It is NaN where a resample has no density."""

    def marginal(x: Floats) -> Floats:
        return density(x[None], np.array([[h * h]])) if (h := bandwidth(x)) > 0 else x * np.nan

    of_y, ratios = marginal(y), np.full(X.T.shape, np.nan)
    for ratio, x in zip(ratios, X.T, strict=True):
        if has_density(pair := np.array([x, y])):
            ratio[:] = marginal(x) * of_y / density(pair, full_bandwidth(pair))
    return ratios


def sensiFdiv(
    model: ModelLike | None = None,
    X: Any = None,
    fdiv: Any = "TV",
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> DivergenceResult:
    """How far knowing each input moves the output's distribution, with R's numbers from R's seed.

    The index is a divergence between the joint density of an input and the output, and the product
    of their own. These are kernel estimates, so an input without effect gets more than 0.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        As in R it gets a matrix. With None, give the outputs to `tell(x, y)`.
    X : array or data frame of shape (n, p)
        The inputs, which must be continuous.
    fdiv : {"TV", "KL", "Hellinger", "Chi2"}, or a list of them
        The total variation, Kullback and Leibler's (the mutual information), Hellinger's, or
        Neyman's χ².
    nboot, conf
        Intervals at level `conf`, from `nboot` resamples.
    **model_args
        `loop`, and keywords for the model.

    Returns
    -------
    DivergenceResult
        With the table `S`, or for several divergences a dict of tables.

    References
    ----------
    Da Veiga (2015). Global sensitivity analysis with dependence measures. Journal of Statistical
    Computation and Simulation 85(7).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.matrix(r.runif(150), ncol=3)
    >>> x = ps.sensiFdiv(lambda X: X[:, 0] + 2 * X[:, 1] ** 2 + X[:, 0] * X[:, 2], X)
    >>> x.S["original"].round(4).tolist()
    [0.3878, 0.4533, 0.1377]
    """
    arguments.require("sensiFdiv", X=X)
    table = read_continuous(X, "sensiFdiv")
    _refuse_ties(table.values.T, table.names)
    names = [
        arguments.choice(x, "fdiv", [*_DIVERGENCES]) for x in arguments.as_list(fdiv) or [None]
    ]
    options = {"fdiv": fdiv, "nboot": nboot, "conf": conf}
    return DivergenceResult(
        model=model,
        X=table.values,
        fdiv=list(dict.fromkeys(names)),
        nboot=(count := read_nboot(nboot, len(table.values), 4 * len(table.names))),
        conf=read_conf(conf, count),
        call=format_short_call(sensiFdiv, model=model, X=X, **options, **model_args),
        names=table.names,
    ).run(read_r_model(model, table.names, model_args))
