"""`shapleySubsetMc`."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import arguments
from ...core.aggregation import subset_aggregation
from ...core.gaussian import NEGLIGIBLE
from ...core.search import Rounding, Search
from ...core.subsets import heuristic_accuracies
from ...core.terms import conditional_variance, standardise
from ...core.types import Bools, Floats, Ints
from ...errors import listing, warn
from ...r.stream import Stream, current
from ...validation import diagnostics
from ...validation.limits import check_subsets
from ...validation.outputs import sample_outputs
from ...validation.table import Table, read_table
from ...views.progress import progress_bar
from ..base.fields import Vector
from ..base.printing import format_table
from ..base.result import RResult, Stage
from ..base.tolerance import truncated
from .neighbours import Twofold, TwofoldSpace, mean_variances, warn_if_ties_matter

_SHUFFLED_AT_ONCE = 1 << 17  # So many ranks stay in the processor's cache.
_BYTES_PER_SUBSET = 64


class SubsetMcResult(RResult):
    """The effects `shapley`, the number of neighbour queries `cost`, and the inputs' `names`."""

    shapley: Vector
    cost: int
    names: list[str]

    stages = (
        Stage("cost", "The costs differ, so the arguments or the sizes of the samples differ."),
        Stage(
            "shapley",
            "The seeds, the data or the arguments differ; cat and discrete count from 0 here.",
        ),
    )

    def comparable(self) -> dict[str, Any]:
        return super().comparable() | {"shapley": pd.Series(self.shapley, self.names)}

    def divergence(self, field: str, row: int) -> str:
        return dict(self.stages)[field]

    def _heading(self) -> str:
        return f"shapleySubsetMc: {len(self.names)} inputs, cost {self.cost}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"Shapley effect": pd.DataFrame({"shapley": self.shapley}, index=self.names)}

    def __repr__(self) -> str:
        return f"{self._heading()}\n\n{format_table(self.to_frame())}"


def shapleySubsetMc(
    X: Any,
    Y: Any,
    Ntot: float | None = None,
    Ni: float = 3,
    cat: Any = None,
    weight: Any = None,
    discrete: Any = None,
    noise: bool = False,
) -> SubsetMcResult:
    """Shapley effects from a sample, by nearest neighbours, with R's numbers from R's seed.

    For each subset u of the inputs, E_u = E[Var(Y | X_-u)] is the mean, over N_u query rows, of
    the variance of Y among the `Ni` rows that are nearest on the columns outside u.

    Parameters
    ----------
    X : array or data frame of shape (N, p)
        The inputs. They are not scaled.
    Y : array of shape (N,)
        The output.
    Ntot : number, optional
        About how many queries to make: N_u = Ntot / C(p, |u|) / (p − 1), rounded, and at most N.
        By default every row is a query for every subset.
    Ni : int
        The number of neighbours, the query row included; from 2 to N.
    cat : names, or positions from 0, optional
        Columns whose values are equal or not, with no order. Text columns always are.
    weight : numbers, optional
        For each column in `cat`, what a difference adds to the squared distance; 1 by default.
    discrete : names, or positions from 0, optional
        Numeric columns with repeated values. Ties are broken at random wherever all the columns
        compared are in `cat` or `discrete`, and by row order elsewhere. A warning says if that
        order moves the effects.
    noise : bool
        Whether Y is more than a function of X. The effects then share the part that X explains.

    Returns
    -------
    SubsetMcResult
        With the fields `shapley` (they sum to 1), `cost` and `names`.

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
    >>> X = r.matrix(r.runif(3000, -np.pi, np.pi), ncol=3)
    >>> ps.shapleySubsetMc(X, ps.ishigami_fun(X), Ntot=3000)
    shapleySubsetMc: 3 inputs, cost 3000
    <BLANKLINE>
         shapley
    X1 0.4...
    """
    table = read_table(X, cat, "cat")
    n, p = table.values.shape
    check_subsets(
        p,
        _BYTES_PER_SUBSET,
        "Use shapley_effects_from_data(X, y), or shapleysobol_knn with n_perm: both can follow "
        "random permutations instead.",
    )
    y = sample_outputs(Y, "Y", table).values
    k, noise = arguments.neighbours(truncated(Ni, "Ni", 2), "Ni", n), arguments.flag(noise, "noise")
    accuracies = _accuracies(Ntot, n, p, noise)
    roles = _read_roles(table, y, cat, weight, discrete)

    y = standardise(y)[0]
    space = TwofoldSpace(table.values, roles.categorical, roles.weights, Rounding.EXTENDED)
    searches, cost = _searches(current(), accuracies, roles.tied, n), int(accuracies.sum())
    with progress_bar(cost, "queries") as bar:
        both = mean_variances(y, space.nearest_each(searches, k), 1 << p, bar.update)
    elements, at_random = (means[:, 0] for means in both)
    elements[-1] = at_random[-1] = conditional_variance(y[:, 0])
    explained = elements[-1] - elements[0]
    if abs(explained) <= NEGLIGIBLE * elements[-1]:
        raise ValueError(
            f"With noise=True, Y varies as much among Ni={k} neighbours as among all {n} rows, so "
            "no variance is left to share among the inputs. Lower Ni, or add rows."
        )
    if explained < 0:
        warn(
            "With noise=True, X seems to explain none of the variance of Y, so the effects mean "
            "nothing. Check that the rows of X and Y match, or raise Ntot."
        )
    effects = subset_aggregation(elements) / explained
    if roles.ties_remedy and (elements != at_random).any():
        others = subset_aggregation(at_random) / (at_random[-1] - at_random[0])
        warn_if_ties_matter(Twofold(effects, others), table.names, roles.ties_remedy)
    return SubsetMcResult(shapley=effects, cost=cost, names=table.names)


def _accuracies(Ntot: float | None, n: int, p: int, noise: bool) -> Ints:
    """N_u for every subset, and 0 for those that are not estimated."""
    if Ntot is None:
        accuracies = np.full(1 << p, n)
    else:
        wanted = heuristic_accuracies(arguments.number(Ntot, "Ntot", 0), p)
        accuracies = np.minimum(wanted.round(), n).astype(np.int64)
    if starved := int((accuracies[1:-1] == 0).sum()):
        enough = int(0.5 / heuristic_accuracies(1, p).min() + 1.5)
        warn(
            f"Ntot is too small: {starved:,} of the {2**p - 2:,} conditional elements get no query "
            f"and count as 0, as in R, which biases the effects. Use Ntot={enough} or more."
        )
    accuracies[0] *= noise
    accuracies[-1] = 0
    return accuracies


def _searches(stream: Stream, accuracies: Ints, tied: Bools, n: int) -> Iterator[Search]:
    """The searches, with R's draws in R's order: the empty set comes last."""
    masks = np.flatnonzero(accuracies)
    untied = int((1 << np.flatnonzero(~tied)).sum())
    for mask in np.roll(masks, -int(accuracies[0] > 0)).tolist():
        columns = np.array([j for j in range(len(tied)) if not mask >> j & 1])
        queries = stream.samples(n, accuracies[mask])[0]
        if untied & ~mask:
            yield Search(columns, queries, label=mask)
            continue
        step = max(1, _SHUFFLED_AT_ONCE // n)
        for some in np.split(queries, range(step, len(queries), step)):
            yield Search(columns, some, ranks=_ranks(stream.samples(n, n, len(some))), label=mask)


def _ranks(orders: Ints) -> Ints:
    """The inverse of each permutation. This loop is several times faster than `put_along_axis`."""
    ranks, places = np.empty(orders.shape, np.int32), np.arange(orders.shape[1], dtype=np.int32)
    for rank, order in zip(ranks, orders, strict=True):
        rank[order] = places
    return ranks


class _Roles(NamedTuple):
    """For each column: is it categorical, with what weight, and is it declared to have ties?

    `ties_remedy` is the advice for ties that turn out to matter, or None if it was given already.
    """

    categorical: Bools
    weights: Floats
    tied: Bools
    ties_remedy: str | None


def _read_roles(table: Table, y: Floats, cat: Any, weight: Any, discrete: Any) -> _Roles:
    """Check `cat`, `weight` and `discrete` against the sample, and warn of the usual mistakes."""
    listed = arguments.positions(cat, "cat", table.names)
    categorical = table.mask(listed) | table.of_kind("text")
    tied = categorical | table.mask(arguments.positions(discrete, "discrete", table.names))
    weights = np.ones(len(table.names))
    if weight is not None:
        weights[listed] = _weights(weight, listed)
        if (weights[listed] != weights[np.sort(listed)]).any():
            warn(
                "cat is not in the order of the columns. R then gives the weights to the wrong "
                "columns, and so gives other values. Here each weight stays with its column. List "
                "cat in ascending order, to get the same in both."
            )
    if (unlisted := table.of_kind("text") & ~table.mask(listed)).any():
        warn(
            f"The text columns {listing(table.pick(unlisted))} are not in cat, and count as "
            "categorical all the same. R gives other values: it ignores text, and takes a factor's "
            "codes for numbers. List them in cat, to get what R gives for factors in cat."
        )

    distinct = diagnostics.distinct_counts(table)
    diagnostics.warn_of_sample(table, distinct, y)
    diagnostics.warn_of_listed_columns(table, distinct, cat, "cat")
    diagnostics.warn_of_listed_columns(table, distinct, discrete, "discrete", labels=False)
    factors = table.of_kind("factor") & ~categorical
    if factors.any():
        warn(
            f"The categorical columns {listing(table.pick(factors))} are not in cat, so their "
            "codes count as numbers, as in R. List them in cat, unless their order is meant."
        )
    if (few := diagnostics.few_valued(table, distinct) & ~tied & ~factors).any():
        warn(
            f"The columns {listing(table.pick(few))} have few distinct values, but are in neither "
            "cat nor discrete. R's rule then gives every tie to the first rows, which alone decide "
            "the result. List them in cat or discrete."
        )
    diagnostics.warn_of_unequal_spreads(
        table,
        ~categorical,
        "To let every column count, divide each numeric one by its standard deviation first, as "
        "R's scale(X) does, or use shapley_effects_from_data, which scales.",
    )
    remedy = None if few.any() else _ties_remedy(table, distinct, tied)
    return _Roles(categorical, weights, tied, remedy)


def _ties_remedy(table: Table, distinct: Ints, tied: Bools) -> str:
    repeating = ~tied & (distinct < len(table.values))
    names = listing(table.pick(repeating if repeating.any() else ~tied), 12)
    return f"List {names} in discrete, or use shapley_effects_from_data, which favours no row."


def _weights(weight: Any, listed: Ints) -> Floats:
    values = arguments.vector(weight, "weight")
    if len(values) != len(listed):
        raise ValueError(
            f"weight must have one number for each of the {len(listed)} columns in cat; got "
            f"{len(values):,} numbers. It weighs those columns in the distance, not the rows."
        )
    if (values < 0).any():
        raise ValueError(f"weight must be 0 or more for each column; got {listing(values)}.")
    return values
