"""`johnsonshap`."""

from typing import Any

import numpy as np

from ... import arguments
from ...core.least_squares import COLLINEAR, orthogonalise
from ...core.regression import polar
from ...core.types import Floats
from ...errors import listing, warn
from ...validation.limits import amount, check_memory
from ...validation.models import ModelLike
from ...validation.table import Table
from ..bootstrap import read_nboot
from ..designs import read_r_model
from ..printing import format_short_call
from .johnsonshap_result import JohnsonShapResult
from .replicated import ReplicatedDesign, count_levels, draw_design
from .sample import read_numbers

_BYTES_PER_PAIR = 80
_ROUNDING = 1e-12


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
    level, subsets = arguments.number(conf, "conf", 0, 1), d * (d + 1) // 2
    runner = read_r_model(model, table.names, model_args)
    _check_sample(table)
    check_memory(
        _BYTES_PER_PAIR * max(size, d * d) * subsets,
        f"Pairing N={amount(max(size, d * d))} runs for each two of {d} inputs",
        "Lower N, or drop inputs.",
    )
    q = count_levels(size, d)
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
        sobrepZ=ReplicatedDesign(points, q * q),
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
