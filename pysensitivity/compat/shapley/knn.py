"""`shapleysobol_knn`."""

import math
from typing import Any

from ... import arguments
from ...core.types import Ints
from ...errors import warn
from ...validation.models import ModelLike
from ...validation.table import read_table
from ..designs import read_r_model
from .knn_bootstrap import read_boot_options
from .knn_design import describe_call, read_knn_options
from .knn_elements import Method
from .knn_result import KnnResult
from .knn_subsets import Subsets, check_all_subsets, check_permutations, read_U


def shapleysobol_knn(
    model: ModelLike | None = None,
    X: Any = None,
    method: Method = "knn",
    n_knn: float = 2,
    n_limit: float = 2000,
    U: Subsets | None = None,
    n_perm: float | None = None,
    noise: bool = False,
    rescale: bool = False,
    nboot: float | None = None,
    boot_level: float = 0.8,
    conf: float = 0.95,
    parl: int | None = None,
    **model_args: Any,
) -> KnnResult:
    """Shapley effects or Sobol' indices from a sample, with R's numbers from R's seed.

    VE_u is 1 − (the mean over all rows of the variance of Y among the `n_knn` rows nearest on
    the columns u) / Var(Y). The model runs once on each row of `X`, which is required.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        With None, give the outputs to `tell(x, y)`.
    X : array or data frame of shape (N, p)
        Text and categorical columns are factors: two levels lie at distance 1.
    method : {"knn", "rank"}
        "rank" pairs each row with the next in sorted order, or on a short tour.
    n_knn : int
        The number of neighbours, the row itself included.
    n_limit : number
        Up to this many rows, a tie between neighbours goes to the lowest row. With more, it goes
        to the row that R's k-d tree meets first. A warning says if ties move the result.
    U : None, 1, 0, list of subsets, or NumPy matrix of 0 and 1
        Shapley effects; first-order, total, or closed Sobol' indices. A subset lists names, or
        positions from 0. As in R, the result groups subsets by size.
    n_perm : int, optional
        Follow this many random permutations, and not all 2ᵖ subsets.
    noise : bool
        Estimate VE of the full set too. The effects then sum to it, and not to 1.
    rescale : bool
        Whiten the numeric columns and replace them by their ranks.
    nboot, boot_level, conf
        Intervals at level `conf`, from `nboot` subsamples of a share `boot_level` of the rows.
    parl : int, optional
        The number of workers, as joblib's `n_jobs`; all cores by default. It changes no result.
    **model_args
        `loop`, and keywords for the model.

    Returns
    -------
    KnnResult
        With `Shap`, or with `Sobol` if `U` is given, and `conf_int` if `nboot` is.

    References
    ----------
    Broto, Bachoc and Depecker (2020). Variance reduction for estimation of Shapley effects and
    adaptation to unknown input distribution. SIAM/ASA Journal on Uncertainty Quantification 8(2).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.matrix(r.runif(6000, -np.pi, np.pi), ncol=3)
    >>> ps.shapleysobol_knn(ps.ishigami_fun, X).Shap["original"].round(1).tolist()
    [0.5, 0.4, 0.1]
    """
    arguments.require("shapleysobol_knn", X=X)
    table = read_table(X)
    n, p = table.values.shape
    subsets = read_U(U, table.names)
    n_perm = _permutations(n_perm, p)
    if subsets is None and n_perm is None:
        check_all_subsets(p, "Pass n_perm, to follow random permutations instead.")
    options = read_knn_options(n, method, n_knn, n_limit, noise, rescale)
    options |= read_boot_options(n, options["n_knn"], nboot, boot_level, conf, parl)
    options |= {"U": subsets, "n_perm": n_perm}
    if isinstance(subsets, list) and getattr(U, "ndim", 1) == 2:
        _warn_if_r_splits(subsets)
    call = describe_call(shapleysobol_knn, model, options, model_args)
    runner = read_r_model(model, table.names, model_args)
    return KnnResult(call=call, X=table.points(), **options).run(runner)


def _warn_if_r_splits(subsets: list[Ints]) -> None:
    if len({len(u) for u in subsets}) == 1 and len(subsets[0]) > 1:
        warn(
            "Every row of the matrix U marks the same number of inputs. R then splits the subsets "
            "into single inputs, and gives other values. Here each row is a subset. Pass U as a "
            "list of subsets, to get the same in both."
        )


def _permutations(n_perm: float | None, p: int) -> int | None:
    if n_perm is None:
        return None
    if (m := arguments.count(n_perm, "n_perm")) >= math.factorial(p):
        warn(
            f"n_perm={m} is no fewer than the {math.factorial(p)} permutations of {p} inputs, so "
            "all subsets are used, as with n_perm=None."
        )
        return None
    check_permutations(m, p)
    return m
