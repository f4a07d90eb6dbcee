"""`sobolshap_knn`."""

from typing import Any

import numpy as np

from ... import arguments
from ...core.types import Ints
from ...errors import listing, warn
from ...validation.models import ModelLike
from ...validation.table import Table, read_table
from ..designs import read_r_model
from .knn_design import describe_call, read_knn_options
from .knn_elements import Method
from .knn_subsets import Subsets, as_marks, check_all_subsets, check_permutations, read_U
from .sobolshap_result import SobolShapResult


def sobolshap_knn(
    model: ModelLike | None = None,
    X: Any = None,
    id_cat: Any = None,
    U: Subsets | None = None,
    method: Method = "knn",
    n_knn: float = 2,
    return_shap: bool = False,
    randperm: bool = False,
    n_perm: float = 1e4,
    rescale: bool = False,
    n_limit: float = 2000,
    noise: bool = False,
    **model_args: Any,
) -> SobolShapResult:
    """Shapley effects or Sobol' indices of one or more outputs, with R's numbers from R's seed.

    The closed Sobol' indices VE_u are estimated from a sample as in `shapleysobol_knn`. All the
    outputs share one search for neighbours.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It runs once on each row of `X`, and returns shape (N,) or (N, outputs). With None, give
        the outputs to `tell(x, y)`.
    X : array or data frame of shape (N, p)
        Required. Text and categorical columns are factors.
    id_cat : names, or positions from 0, optional
        The factors, which are found without it. As in R, it makes a logical column one, but not a
        numeric column.
    U : None, 1, 0, NumPy matrix of 0 and 1, or list of subsets
        Shapley effects; first-order, total, or closed Sobol' indices.
    method : {"knn", "rank"}
        As in `shapleysobol_knn`.
    n_knn, n_limit
        As in `shapleysobol_knn`.
    return_shap : bool
        As in R, it has no effect: Shapley effects are returned exactly when `U` is None.
    randperm : bool
        Follow `n_perm` random permutations, and not all 2ᵖ subsets.
    n_perm : int
        The number of those permutations.
    rescale : bool
        Whiten the numeric columns, if there are two or more, and replace them by their ranks.
    noise : bool
        Share out the estimated VE of the full set, and not 1.
    **model_args
        `loop`, and keywords for the model.

    Returns
    -------
    SobolShapResult
        With the Sobol' indices `S`, and without `U` the effects `Shap`. Both have a row for each
        output.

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
    >>> x = ps.sobolshap_knn(None, X).tell({"waves": ps.ishigami_fun(X), "sum": X.sum(axis=1)})
    >>> x.Shap.round(1)
            X1   X2   X3
    waves  0.5  0.4  0.1
    sum    0.3  0.3  0.3
    """
    arguments.require("sobolshap_knn", X=X)
    table = read_table(X, id_cat, "id_cat")
    n, p = table.values.shape
    options = read_knn_options(n, method, n_knn, n_limit, noise, rescale)
    subsets = read_U(U, table.names)
    options["U"] = as_marks(subsets, table.names) if isinstance(subsets, list) else subsets
    options["randperm"] = arguments.flag(randperm, "randperm")
    options["n_perm"] = arguments.count(n_perm, "n_perm")
    options["id_cat"] = _categorical(table, id_cat)
    if subsets is None and randperm:
        check_permutations(options["n_perm"], p)
    elif subsets is None:
        check_all_subsets(p, "Pass randperm=True, to follow random permutations instead.")
    if arguments.flag(return_shap, "return_shap") and subsets is not None:
        warn("return_shap=True is ignored, as in R, since U is given. Shapley effects need U=None.")
    call = describe_call(sobolshap_knn, model, options, model_args)
    runner = read_r_model(model, table.names, model_args)
    x = SobolShapResult(call=call, X=table.points(), return_shap=subsets is None, **options)
    return x.run(runner)


def _categorical(table: Table, id_cat: Any) -> Ints | None:
    """The columns in `id_cat`, followed by the factors that it leaves out."""
    listed, factors = (
        arguments.positions(id_cat, "id_cat", table.names),
        table.of_kind("text", "factor"),
    )
    if (numeric := table.mask(listed) & table.of_kind("real")).any():
        warn(
            f"id_cat lists {listing(table.pick(numeric))}, which hold numbers. As in R, they do "
            "not become categories: they are multiplied by √2/2, and not rescaled. Convert them "
            'with astype("category"), and check that positions count from 0.'
        )
    forgotten = factors & ~table.mask(listed)
    if len(listed) and forgotten.any():
        warn(
            f"id_cat leaves out the factors {listing(table.pick(forgotten))}. They are added here; "
            "R gives other, meaningless values. List every factor, or pass id_cat=None."
        )
    columns = np.concatenate([listed, np.flatnonzero(forgotten)])
    return columns if len(columns) else None
