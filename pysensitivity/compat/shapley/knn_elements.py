"""How the three nearest-neighbour functions estimate VE_u = Var(E[Y | X_u]) / Var(Y)."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from ...core.parallel import Cancellation
from ...core.search import Rounding, Search
from ...core.search.midpoint import first_met
from ...core.terms import conditional_variance, standardise
from ...core.tour import short_tour
from ...core.types import Bools, Floats, Ints
from ...r.stream import current
from ...validation.limits import check_memory
from .neighbours import UNTIED, Twofold, TwofoldSpace, mean_variances

Method = Literal["knn", "rank"]

INDICATOR = np.sqrt(2) / 2
"""R codes a factor as one column for each level, which holds 0 or this."""


@dataclass(frozen=True)
class KnnSample:
    """Rows of inputs, with factors coded from 0, and the options that say who is a neighbour.

    With `factors_last`, distances take a subset's factors after its real columns. That changes
    only their rounding and the tree's order, but those decide ties.
    """

    values: Floats
    factors: Bools
    method: Method
    n_knn: int
    n_limit: float
    factors_last: bool
    n_jobs: int | None = None

    def subsample(self, rows: Ints) -> Self:
        return replace(self, values=self.values[rows])

    def needs_tour(self, u: Ints) -> bool:
        """Whether the rows are paired along a random tour, since they cannot simply be sorted."""
        return self.method == "rank" and bool(len(u) > 1 or self.factors[u[0]])

    def closed_indices(self, y: Floats, subsets: Sequence[Ints], bar: Any) -> Twofold:
        """VE_u for each subset and each column of `y`. `bar` counts the subsets."""
        y = standardise(y)[0]
        answers = self._neighbours(subsets) if self.method == "knn" else self._successors(subsets)
        residuals = mean_variances(y, answers, len(subsets), lambda _: bar.update())
        return Twofold(*(1 - residual / conditional_variance(y) for residual in residuals))

    def _terms(self, u: Ints) -> Ints:
        """The column behind each term of a distance. Two levels differ in two indicators."""
        if self.factors_last:
            u = u[self.factors[u].argsort(kind="stable")]
        return u.repeat(1 + self.factors[u])

    def _neighbours(self, subsets: Sequence[Ints]) -> Generator[tuple[int, Ints], None, None]:
        rows = np.arange(len(self.values))
        kind = _TreeSpace if len(rows) > self.n_limit else TwofoldSpace
        space = kind(self.values, self.factors, self.factors * INDICATOR**2, Rounding.ROOT)
        searches = (Search(self._terms(u), rows, label=i) for i, u in enumerate(subsets))
        return space.nearest_each(searches, self.n_knn, self.n_jobs)

    def _successors(self, subsets: Sequence[Ints]) -> Generator[tuple[int, Ints], None, None]:
        """Pair each row with the next on a tour, or in sorted order, where ties go by row."""
        n = len(self.values)
        for i, u in enumerate(subsets):
            columns, both = self._terms(u), np.full((2, 2, n), UNTIED)
            values, weights = self.values[:, columns], self.factors[columns] * INDICATOR**2
            if self.needs_tour(u):
                both[0] = _pairs(short_tour(values, weights, current().samples(n, n)[0]))
            else:
                both[0] = _pairs(order := values[:, 0].argsort(kind="stable"))
                if not np.diff(values[order, 0]).all():
                    both[1] = _pairs(np.lexsort((np.random.default_rng(0).random(n), values[:, 0])))
            yield i, both


def _pairs(order: Ints) -> Ints:
    return np.stack([order, np.roll(order, -1)])


class _TreeSpace(TwofoldSpace):
    """Above `n.limit`, R gives a tie to the row that its k-d tree meets first.

    Any exact search agrees on the other queries, so that slower tree is only built for ties.
    """

    def answer(self, search: Search, k: int, stop: Cancellation) -> Ints:
        both = super().answer(search, k, stop)
        if len(tied := np.flatnonzero(both[1, 0] != UNTIED)):
            points = self._with_indicators(list(dict.fromkeys(search.columns.tolist())))
            both[0][:, tied] = first_met(points, search.queries[tied], k, stop)
        return both

    def _with_indicators(self, columns: list[int]) -> Floats:
        widths = [int(self.values[j].max()) + 1 if self.categorical[j] else 1 for j in columns]
        n = self.values.shape[1]
        check_memory(
            8 * n * sum(widths),
            f"R's order of ties above n_limit, for a factor of {max(widths):,} levels,",
            "Merge rare levels, or pass n_limit=math.inf, which gives ties to the lowest row.",
        )
        points = np.zeros((n, sum(widths)))
        for j, start in zip(columns, np.cumsum([0, *widths[:-1]]), strict=True):
            if self.categorical[j]:
                points[np.arange(n), start + self.values[j].astype(np.int64)] = INDICATOR
            else:
                points[:, start] = self.values[j]
        return points
