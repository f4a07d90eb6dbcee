"""`johnsonshap`."""

import math
from dataclasses import field
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.least_squares import COLLINEAR, orthogonalise
from ...core.regression import polar
from ...core.types import Floats, Ints
from ...errors import listing, warn
from ...validation.limits import amount, check_memory
from ...validation.models import ModelLike
from ...validation.outputs import Outputs, refuse_constant
from ...validation.table import Table
from ..base.bootstrap import read_nboot
from ..base.by_input import ByInput, numbered_rows
from ..base.design import RDesign, read_r_model
from ..base.fields import Call, Code, Field, Fields
from ..base.printing import format_short_call, format_table
from ..base.result import OTHER_SAMPLES
from ..base.samples import check_rows, comparable_sample, input_names, is_named, read_numbers
from ..base.tolerance import read_conf
from ..replicated.levels import field_levels
from ..replicated.two_orders import draw_design
from .checks import FAR_FOR_SQUARES, warn_of_far_means
from .replicated import ReplicatedDesign, with_outputs

_BYTES_PER_PAIR = 80
_ROUNDING = 1e-12
_LOWEST_INDEX = -0.05
_SUM_TOLERANCE = 0.25


class JohnsonShapResult(ByInput, RDesign):
    """A design `X`, and once its outputs `y` are known, the table `johnsonshap`.

    `sobrepZ` has the design in the uncorrelated variables Z, with their Sobol' indices, and
    `Wstar` the loadings whose squares pass those back to the inputs.
    """

    model: Code = None
    X1: Annotated[Any, Field(compare=comparable_sample)]
    N: int
    nboot: int
    conf: float = 0.95
    X: Floats
    sobrepZ: ReplicatedDesign
    Wstar: Floats
    call: Call
    y: Floats | None = None
    johnsonshap: pd.DataFrame | None = None
    names: Annotated[list[str], Field(input_names, source="X1")] = field(repr=False)
    levels: Annotated[Ints | None, Field(in_r=False)] = field(default=None, repr=False)

    stages = (OTHER_SAMPLES._replace(field="X1"), *RDesign.stages)
    _call_fields = "N nboot"

    def _finish_reading(self, fields: Fields) -> None:
        super()._finish_reading(fields)
        self.levels = _levels_of(self.sobrepZ)

    def comparable(self) -> dict[str, Any]:
        """R seeds the resamples from the clock, so of each table only `original` is compared."""
        fields = super().comparable()
        for key in ("johnsonshap", "sobrepZ.S", "sobrepZ.S2"):
            fields[key] = None if fields[key] is None else fields[key][["original"]]
        return fields

    def _estimate(self, outputs: Outputs) -> dict[str, Any]:
        if self.levels is None:
            raise ValueError(
                "This design comes from R, and repeated rows in X1 have merged some of its levels, "
                "so its rows cannot be paired. Build the design with ps.johnsonshap instead."
            )
        check_rows(self.X, len(self.levels))
        refuse_constant(outputs, "y", self)
        design = with_outputs(self.sobrepZ, self.levels, outputs.plain(), self.nboot, self.conf)
        assert design.S is not None
        assert design.S2 is not None
        # Each of the two variables in an interaction gets half of it.
        d, halves = len(self.names), design.S2["original"].to_numpy() / 2
        shared = sum(np.bincount(side, halves, d) for side in np.triu_indices(d, 1))
        table = self.Wstar**2 @ design.S.add(shared, axis=0)
        table.index = self.names if is_named(self.X1) else numbered_rows(d)
        if self.nboot:
            table[["bias", "std. error"]] = 0.0
        warn_of_far_means(["y"], outputs.values, FAR_FOR_SQUARES)
        _warn_if_implausible(table["original"], design.N)
        return {"sobrepZ": design, "johnsonshap": table}

    def _heading(self) -> str:
        return "Johnson-Shapley indices"

    def _main(self) -> tuple[str, pd.DataFrame | None]:
        return self._heading(), self.johnsonshap

    def _printed(self) -> str:
        body = "NULL" if self.johnsonshap is None else format_table(self.johnsonshap)
        return f"\n\n{self._heading()}:\n{body}"


def johnsonshap(
    model: ModelLike | None = None,
    X1: Any = None,
    N: float | None = None,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> JohnsonShapResult:
    """Johnson-Shapley indices of a model with correlated inputs, with R's numbers from R's seed.

    The inputs are written as X1 = ZW, with orthogonal variables Z. The Sobol' indices of Z, of
    first and second order, are estimated from 2N runs, and passed back to the inputs by Johnson's
    weights. `X1` and `N` are required.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It gets a matrix. With None, give the outputs at the rows of the field `X` to `tell(x, y)`.
    X1 : array or data frame of shape (n, d)
        A sample of the inputs. As in R it is neither centred nor scaled, so give it mean 0.
    N : int
        Half the number of runs. It becomes q², for a prime q, or for q = 9, 25, 27, 49 or 81.
    nboot, conf
        Intervals at level `conf`, from `nboot` resamples. They cover the error of the first-order
        indices only. R seeds its resamples from the clock, so no seed gives its intervals.
    **model_args
        `loop`, and keywords for the model.

    Returns
    -------
    JohnsonShapResult
        With the table `johnsonshap`.

    References
    ----------
    Iooss and Clouvel (2023). Une méthode d'approximation des effets de Shapley en grande
    dimension. 54èmes Journées de Statistique, Brussels.

    Tissot and Prieur (2015). A randomized orthogonal array-based procedure for the estimation of
    first- and second-order Sobol' indices. Journal of Statistical Computation and Simulation
    85(7), 1358-1381.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1 = r.rmvnorm(5000, [0, 0], [[1, 0.8], [0.8, 1]])
    >>> ps.johnsonshap(lambda X: X[:, 0], X1, N=101**2).to_frame()["original"].round(1).tolist()
    [0.7, 0.3]
    """
    arguments.require("johnsonshap", X1=X1, N=N)
    table = read_numbers(X1, "johnsonshap", "Code them as numbers, or use shapleysobol_knn.")
    size, d = arguments.count(N, "N"), len(table.names)
    level, subsets = read_conf(conf, nboot), d * (d + 1) // 2
    runner = read_r_model(model, table.names, model_args)
    _check_sample(table)
    check_memory(
        _BYTES_PER_PAIR * max(size, d * d) * subsets,
        f"Pairing N={amount(max(size, d * d))} runs for each two of {d} inputs",
        "Lower N, or drop inputs.",
    )
    q = field_levels(size, d)
    count = read_nboot(nboot, q * q, subsets)

    Z, W = polar(table.values)
    levels, probabilities = draw_design(q, d)
    quantiles = np.column_stack(list(map(np.quantile, Z.T, probabilities.T)))
    _warn_of_differences(quantiles, count, level)
    points = np.take_along_axis(quantiles, levels, axis=0)
    options = {"N": N, "nboot": nboot, "conf": conf}
    return JohnsonShapResult(
        model=model,
        X1=table.points(),
        N=size,
        nboot=count,
        conf=level,
        X=points @ W,
        sobrepZ=ReplicatedDesign(X=points, N=q * q),
        Wstar=W / np.linalg.norm(W, axis=0),
        call=format_short_call(johnsonshap, model=model, X1=X1, **options, **model_args),
        names=table.names,
        levels=levels.astype(np.min_scalar_type(q)),
    ).run(runner)


def _warn_of_differences(quantiles: Floats, nboot: int, conf: float) -> None:
    if (np.diff(quantiles, axis=0) <= _ROUNDING * np.ptp(quantiles, axis=0)).any():
        warn(
            "X1 has so many repeated rows that some levels of the design are equal. R then pairs "
            "other runs, and gives other indices; here they are paired by level. For the same "
            "result in both, give X1 more distinct rows, or lower N."
        )
    if nboot and conf != 0.95:
        warn(f"The intervals have the level conf={conf:g}. R ignores conf here, and uses 0.95.")


def _check_sample(table: Table) -> None:
    n, d = table.values.shape
    if d < 2:
        raise ValueError("X1 has 1 column, but the variance is shared among at least 2 inputs.")
    # The row of zeros stands in the place of a response.
    factor = orthogonalise(np.vstack([table.values.T, np.zeros(n)]).copy("C"), COLLINEAR)
    if dependent := table.pick(factor.diagonal()[:-1] == 0):
        raise ValueError(
            f"In X1, each of {listing(dependent)} is 0 or a linear combination of the columns "
            "before it, so the orthogonal variables are not defined. Drop those columns, or add "
            "rows."
        )
    # A sample from a centred law has a mean of about sd/√n.
    allowed = max(0.1, 5 / np.sqrt(n)) * table.values.std(axis=0, ddof=1)
    if uncentred := table.pick(np.abs(table.values.mean(axis=0)) > allowed):
        warn(
            f"The mean of {listing(uncentred)} in X1 is far from 0. As in R, X1 is not centred, so "
            "means count as correlation, and distort the design and the indices. Subtract the "
            "means from X1, and add them back inside the model."
        )


def _warn_if_implausible(indices: pd.Series, N: int) -> None:
    """Each index adds up the errors of all its interactions, and no interval shows them."""
    if indices.min() < _LOWEST_INDEX or abs(indices.sum() - 1) > _SUM_TOLERANCE:
        warn(
            "The indices should be at least 0 and sum to about 1, but the lowest is "
            f"{indices.min():.2f} and their sum is {indices.sum():.2f}. Either N={N:,} is too few "
            f"for {len(indices)} inputs, which the intervals do not show, or y is not in the order "
            "of the rows of X, or the model is random or has interactions of three or more inputs. "
            "Raise N, or use shapley_effects."
        )


def _levels_of(design: ReplicatedDesign) -> Ints | None:
    """The levels, from the order of the values in R's design; None if some levels are equal."""
    levels = np.column_stack([np.unique(column, return_inverse=True)[1] for column in design.X.T])
    return levels if (levels.max(axis=0) + 1 == math.isqrt(design.N)).all() else None
