"""`shapleysobol_knn`."""

import math
from typing import Any

from ... import arguments
from ...errors import warn
from ...inputs.limits import amount, check_memory
from ...inputs.table import read_table
from ..designs import read_r_model
from ..printing import format_call
from .knn_result import KnnResult
from .knn_subsets import check_all_subsets, read_U


def shapleysobol_knn(
    model: Any = None,
    X: Any = None,
    method: str = "knn",
    n_knn: float = 2,
    n_limit: float = 2000,
    U: Any = None,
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
        Where R switches to another search. Here one exact search serves every size, so on tied
        data with more rows than this, the numbers are those that R gives with a larger `n.limit`.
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
        check_all_subsets(p)
    nboot = None if nboot is None or nboot == 0 else arguments.count(nboot, "nboot", 2)
    options: dict[str, Any] = {
        "method": arguments.choice(method, "method", ("knn", "rank")),
        "n_knn": arguments.neighbours(n_knn, "n_knn", n),
        "n_limit": math.inf if n_limit == math.inf else arguments.count(n_limit, "n_limit", 0),
        "U": subsets,
        "n_perm": n_perm,
        "noise": arguments.flag(noise, "noise"),
        "rescale": arguments.flag(rescale, "rescale"),
        "nboot": nboot,
        "boot_level": arguments.number(boot_level, "boot_level", 0, 1),
        "conf": arguments.number(conf, "conf", 0, 1),
        "parl": arguments.workers(parl, "parl"),
    }
    if nboot and round(n * boot_level) < n_knn:
        raise ValueError(
            f"boot_level={boot_level} leaves {round(n * boot_level)} rows in a subsample, too few "
            f"for n_knn={n_knn}. Raise boot_level."
        )
    defaults = zip(options.items(), (shapleysobol_knn.__defaults__ or ())[2:], strict=True)
    changed = {key: value for (key, value), default in defaults if value != default}
    call = format_call("shapleysobol_knn", model=model, X=X, **changed, **model_args)
    runner = read_r_model(model, table.names, model_args)
    return KnnResult(call=call, X=table.points(), boot=nboot is not None, **options).run(runner)


def _permutations(n_perm: float | None, p: int) -> int | None:
    if n_perm is None:
        return None
    if (m := arguments.count(n_perm, "n_perm")) >= math.factorial(p):
        warn(
            f"n_perm={m} is no fewer than the {math.factorial(p)} permutations of {p} inputs, so "
            "all subsets are used, as with n_perm=None."
        )
        return None
    subsets = min(m * p, 2**p)
    what = f"n_perm={amount(m)} permutations of {p} inputs"
    check_memory(100 * m * p + (400 + 8 * p) * subsets, what, "Lower n_perm.")
    return m
