"""The estimators that put a sample's nearest neighbours in place of conditional draws."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.search import Rounding, Search, Space
from ..core.types import Bools, Floats, Ints
from ..views.progress import progress_bar
from .estimates import Estimates
from .method import Method
from .queries import Ask, Folds, OrderQueries, SubsetQueries

_MOST_FOLDS = 16
_FOLD_ROWS = 10  # for each neighbour


@dataclass
class NeighbourStudy:
    """A sample with its queries. `values` is rows by columns, scaled as distances need."""

    values: Floats
    categorical: Bools
    method: Method
    noise: bool
    terms: int
    rng: np.random.Generator
    n_jobs: int | None
    progress: bool | None

    def __post_init__(self) -> None:
        n = len(self.values)
        count = min(max(n // (_FOLD_ROWS * self.method.group), 2), _MOST_FOLDS)
        self._folds = Folds(n, count, self.rng)
        kind = SubsetQueries if self.method.aggregation == "subset" else OrderQueries
        self._queries = kind(self.method, self.noise, self.terms, self._folds, self.rng)
        self.cost = self._queries.size * self.method.group

    def mixed_rows(self) -> Ints:
        """For "mix": a point takes its frozen columns from a query, the rest from a neighbour."""
        points = [
            np.where(ask.frozen, ask.rows[:, None], neighbours[..., None]).reshape(
                -1, self.method.p
            )
            for ask, neighbours in self._neighbours(within_folds=False)
        ]
        return np.concatenate(points)

    def estimates(self, y: Floats, mixed: Floats | None = None) -> Estimates:
        """From the centred outputs of the sample, and for "mix" those at `mixed_rows`.

        Terms that share rows are not independent, so their spread says little about the error.
        The deviations come from a second pass, in which every query keeps to its own fold.
        """
        variance = self._folds.variance(y)
        main = self._terms(y, False) if mixed is None else self._mixed_terms(mixed)
        found = self._queries.estimates(main, variance)
        spread = self._queries.estimates(self._terms(y, True), variance)
        found.parts[:, 1:], found.elements[:, 1:] = spread.parts[:, 1:], spread.elements[:, 1:]
        return found

    def _terms(self, y: Floats, within_folds: bool) -> Iterator[tuple[Ask, Floats]]:
        with closing(self._neighbours(within_folds)) as answers:
            yield from ((ask, self.method.terms(y[rows])) for ask, rows in answers)

    def _mixed_terms(self, mixed: Floats) -> Iterator[tuple[Ask, Floats]]:
        k, start = self.method.group, 0
        for ask in self._queries.asks():
            groups = mixed[start : start + k * len(ask.rows)].reshape(k, len(ask.rows), -1)
            yield ask, self.method.terms(groups)
            start += k * len(ask.rows)

    def _neighbours(self, within_folds: bool) -> Generator[tuple[Ask, Ints], None, None]:
        values, categorical, weights = self.values, self.categorical, np.ones(self.method.p)
        if within_folds:  # the fold is one more column, which outweighs all the others
            far = 4 * (np.square(np.ptp(values, axis=0)).sum() + self.method.p)
            values = np.column_stack([values, self._folds.of_row])
            categorical, weights = np.append(categorical, True), np.append(weights, far)
        space = Space(values, categorical, weights, Rounding.TOLERANT)

        def search(ask: Ask) -> Search:
            columns = np.flatnonzero(np.append(ask.frozen, within_folds))
            keys: Any = self.rng.integers(2**64, size=len(ask.rows), dtype=np.uint64)
            return Search(columns, ask.rows, keys=keys, label=ask)

        searches = map(search, self._queries.asks())
        unit = "queries for the errors" if within_folds else "queries"
        with (
            closing(space.nearest_each(searches, self.method.group, self.n_jobs)) as answers,
            progress_bar(self._queries.size, unit, self.progress) as bar,
        ):
            for ask, neighbours in answers:
                yield ask, neighbours
                bar.update(len(ask.rows))
