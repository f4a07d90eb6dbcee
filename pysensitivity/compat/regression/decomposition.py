"""`lmg` and `pmvd`: the Shapley value and the proportional value of R²."""

from collections.abc import Callable
from dataclasses import field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.aggregation import subset_aggregation
from ...core.subsets import binomials
from ...core.types import Floats, Ints
from ...errors import listing, warn
from ...validation.table import Table, read_table
from ...views.progress import progress_bar
from ..base.bootstrap import bootstrap, read_nboot, resamples
from ..base.by_input import ByInput, row_labels
from ..base.fields import Call, InputNames, Sample, SubsetsBySize, Vector, Workers
from ..base.printing import format_matrix, format_short_call, format_table
from ..base.result import OTHER_MODELS, OTHER_SAMPLES
from ..base.tolerance import if_used, read_conf
from ..shapley.knn_subsets import list_subsets
from .checks import separates, warn_of_columns, warn_of_fit, warn_of_many_levels
from .decomposition_fit import Regressions, needed_inputs, potentials, proportional_parts
from .sample import Response, average_ranks, read_response, with_finite_ends

_ROUNDING = 1e-13  # An input that adds less than this to R² adds nothing on paper.
_IF_COLLINEAR = {
    "lmg": "Such inputs share what they explain, so each looks less important. R stops "
    "here, or gives rounding noise.",
    "pmvd": "An input that adds nothing to the others gets 0, however well it explains y. R "
    "stops here, or gives rounding noise.",
}


class DecompositionResult(ByInput):
    """The arguments, and R² of every subset of the inputs.

    `indices[k]` has the subsets of size k as columns, and `R2s[k]` their R². With `nboot`,
    `conf_int` has the intervals. With `rank`, `X` holds the ranks, as in R.
    """

    call: Call
    R2s: list[Floats]
    indices: SubsetsBySize
    conf_int: pd.DataFrame | None
    X: Sample
    y: Response
    logistic: bool
    boot: bool
    nboot: int
    rank: bool
    parl: Workers
    conf: float = 0.95
    names: InputNames = field(repr=False)

    stages = (OTHER_SAMPLES, OTHER_MODELS)
    _call_fields = "logistic rank nboot"
    _plots_without_bias = False

    def _main(self) -> tuple[str, pd.DataFrame]:
        table = self[self.function] if self.conf_int is None else self.conf_int
        return f"Part of R² ({self.function.upper()})", table

    def _heading(self) -> str:
        return f"Decomposition of R2 for {'logistic' if self.logistic else 'linear'} model"

    def _printed(self) -> str:
        table = self._main()[1]
        if table.index.inferred_type == "integer":  # R has a matrix without row names here.
            body = format_matrix(table.to_numpy(), list(table))
        else:
            body = format_table(table, "NA")
        return f"\n\n{self._heading()}\n{body}"


class LmgResult(DecompositionResult):
    """The parts `lmg` of R², and the weights `w` of the subsets by size."""

    lmg: pd.DataFrame
    w: Vector


class PmvdResult(DecompositionResult):
    """The parts `pmvd` of R², and without `nboot` the potentials `P`.

    `P[k]` has those of the subsets of k + 1 inputs that are not null, or a 0 if there is none.
    """

    pmvd: pd.DataFrame
    P: list[Floats] | None


def lmg(
    X: Any,
    y: Any,
    logistic: bool = False,
    rank: bool = False,
    nboot: float = 0,
    conf: float = 0.95,
    max_iter: float = 1000,
    parl: int | None = None,
) -> LmgResult:
    """The LMG decomposition of R² of a regression, with R's numbers from R's seed.

    An input's part is what it adds to R², on average over all the orders in which the inputs can
    enter: the Shapley value of R². The cost grows as 2ᵖ.

    Parameters
    ----------
    X : array or data frame of shape (n, p)
        The inputs. A text or categorical column enters whole, as indicators of its levels.
    y : array of shape (n,)
        The output.
    logistic : bool
        Fit logistic regressions. y is then 0 and 1, True and False, or categories, of which the
        first counts as 0. R² is the share of the deviance explained.
    rank : bool
        Use the ranks of X. As in R, y is not ranked. It is off with `logistic` or categories.
    nboot, conf
        Intervals at level `conf`, from `nboot` resamples of the rows.
    max_iter : int
        The most steps of a logistic fit.
    parl : int, optional
        The number of workers for logistic fits, as joblib's `n_jobs`. It changes no result.

    Returns
    -------
    LmgResult
        With the table `lmg`, which sums to R², and `conf_int` if `nboot` is given.

    References
    ----------
    Lindeman, Merenda and Gold (1980). Introduction to Bivariate and Multivariate Analysis. Scott,
    Foresman.

    Grömping (2007). Estimators of relative importance in linear regression based on variance
    decomposition. The American Statistician 61(2), 139-147.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.rmvnorm(2000, [0, 0], [[1, 0.8], [0.8, 1]])
    >>> ps.lmg(X, 2 * X[:, 0]).lmg["original"].round(1).tolist()
    [0.7, 0.3]
    """
    options: dict[str, Any] = {"logistic": logistic, "rank": rank, "nboot": nboot, "conf": conf}
    options |= {"max_iter": max_iter, "parl": parl}
    fields = _decompose("lmg", subset_aggregation, X, y, options)[0]
    call = format_short_call(lmg, X=X, y=y, **options)
    return LmgResult(call=call, w=1 / binomials(len(fields["names"]) - 1), **fields)


def pmvd(
    X: Any,
    y: Any,
    logistic: bool = False,
    tol: float | None = None,
    rank: bool = False,
    nboot: float = 0,
    conf: float = 0.95,
    max_iter: float = 1000,
    parl: int | None = None,
) -> PmvdResult:
    """The proportional marginal variance decomposition of R², with R's numbers from R's seed.

    Like `lmg` it shares R² among correlated inputs, but an input that the regression does not need
    gets 0, however strongly it is correlated with those that it does need. The cost grows as 2ᵖ.

    Parameters
    ----------
    X, y, logistic, rank, nboot, conf, max_iter, parl
        As in `lmg`.
    tol : float, optional
        An input is null, and gets 0, if it adds less than this to R² of all the others.

    Returns
    -------
    PmvdResult
        With the table `pmvd`, which sums to R², and `conf_int` if `nboot` is given.

    References
    ----------
    Feldman (2005). Relative importance and value. SSRN working paper.

    Grömping (2007). Estimators of relative importance in linear regression based on variance
    decomposition. The American Statistician 61(2), 139-147.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.rmvnorm(2000, [0, 0], [[1, 0.8], [0.8, 1]])
    >>> ps.pmvd(X, X[:, 0] + r.rnorm(2000, sd=0.01)).pmvd["original"].round(3).tolist()
    [1.0, 0.0]
    """
    least = max(_ROUNDING, 0 if tol is None else arguments.number(tol, "tol", 0, ends="[)"))
    options: dict[str, Any] = {"logistic": logistic, "rank": rank, "nboot": nboot, "conf": conf}
    options |= {"max_iter": max_iter, "parl": parl}
    fields, r2 = _decompose("pmvd", partial(proportional_parts, least=least), X, y, options)
    needed = needed_inputs(r2, least)
    if not needed.any():
        warn(
            f"No input adds {least:g} or more to R² of the others, so all get 0, although R² is "
            f"{r2[-1]:.3g}. Lower tol, drop redundant inputs, or use lmg."
        )
    elif least == _ROUNDING and fields["logistic"] and separates(r2[-1], fields["y"]):
        warn(
            "The inputs separate the two classes of y perfectly, so what an input adds to the "
            "others can depend on where the fits stop, and R can give other parts. Pass tol=1e-6, "
            "or use lmg."
        )
    elif least == _ROUNDING and not needed.all():
        null = (fields["names"][j] for j in np.flatnonzero(~needed))
        warn(
            f"Each of {listing(null)} adds nothing to R² but rounding error, so it is null here. "
            "In R that error decides whether it is null, which can change all the parts. For the "
            "same result in both, pass tol=1e-10."
        )
    k = needed.sum()
    groups = [group[:, group[-1] < k] for group in fields["indices"][1 : k + 1]]
    P = _by_size(potentials(r2, needed), groups) + [np.zeros(1) for _ in range(k, len(needed) + 1)]
    call = format_short_call(pmvd, X=X, y=y, tol=tol, **options)
    return PmvdResult(call=call, P=None if fields["boot"] else P, **fields)


def _decompose(
    function: str, share: Callable[[Floats], Floats], X: Any, y: Any, given: dict[str, Any]
) -> tuple[dict[str, Any], Floats]:
    """The fields that both results have, and R² in bitmask order.

    `share` turns R² by subset and by sample into parts by input and by sample.
    """
    logistic, rank = (arguments.flag(given[name], name) for name in ("logistic", "rank"))
    inputs = with_finite_ends(X) if rank and not logistic else X
    table = read_table(inputs)
    n, p = table.values.shape
    nboot = read_nboot(given["nboot"], n, p)
    conf = read_conf(given["conf"], nboot)
    steps = if_used(logistic, given["max_iter"], lambda x: arguments.count(x, "max_iter"), 1)
    parl, response = arguments.workers(given["parl"], "parl"), read_response(y, table, logistic)
    if rank := rank and _can_rank(table, logistic):
        ranks = average_ranks(table.values)
        table = replace(table, values=ranks, frame=pd.DataFrame(ranks, *table.frame.axes))
    elif inputs is not X:
        table = read_table(X)  # Without ranks, an infinite value is refused after all.
    fits = Regressions.of(table, response, steps if logistic else None, parl)
    warn_of_columns(table, np.column_stack([table.values, response]))
    warn_of_many_levels(table, fits.widths)
    warn_of_fit(table, fits.whole, fits.collinear(), _IF_COLLINEAR[function])

    def statistic(counts: Floats) -> Floats:
        return share(fits.r2(counts, bar)[0]).T

    labels, conf_int = row_labels(table), None
    with progress_bar((1 + nboot) << p, "fits") as bar:
        r2, unsettled = fits.r2(np.ones((1, n)), bar)
        if unsettled:
            warn(
                f"{unsettled:,} of the {2**p - 1:,} logistic fits did not converge in "
                f"max_iter={steps} steps, so their R² is off. Raise max_iter."
            )
        original = share(r2)[:, 0]
        if nboot:
            draws = resamples(n, nboot, fits.batch_size())
            conf_int = bootstrap(original, statistic, draws, conf, labels, progress=False)
    indices = [np.empty((0, 1), np.int64), *list_subsets(p, None, None)]
    fields = {
        function: pd.DataFrame({"original": original}, index=labels if table.named else None),
        "R2s": _by_size(r2[:, 0], indices),
        "indices": indices,
        "conf_int": conf_int,
        "X": table.points(),
        "y": response,
        "logistic": logistic,
        "boot": nboot > 0,
        "nboot": nboot,
        "rank": rank,
        "parl": parl,
        "conf": conf,
        "names": table.names,
    }
    return fields, r2[:, 0]


def _can_rank(table: Table, logistic: bool) -> bool:
    if logistic:
        warn("rank=True is ignored with logistic=True, as in R. To use ranks, pass them as X.")
    elif categorical := table.pick(table.of_kind("text", "factor")):
        warn(
            f"rank=True is ignored, as in R, because X has categories in {listing(categorical)}. "
            "To use the ranks of the other columns, put them in X."
        )
    return not logistic and not categorical


def _by_size(game: Floats, groups: list[Ints]) -> list[Floats]:
    """A game in bitmask order as R lists it. Each group has subsets of one size as its columns."""
    return [game[(1 << group).sum(axis=0)] for group in groups]
