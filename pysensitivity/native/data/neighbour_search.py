"""Finding the neighbours of a sample's queries, and turning their outputs into estimates."""

from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from ...core.elements import Elements
from ...core.search import Rounding, Search, Space
from ...core.types import Floats, Ints
from ...validation.outputs import Centred
from ...views.progress import progress_bar
from ..many_outputs import output_blocks, side_by_side
from ..method import Method
from .estimator import Sample
from .queries import Ask, Folds, OrderQueries, SubsetQueries

_MOST_FOLDS = 16
_FOLD_ROWS_PER_NEIGHBOUR = 10


class NeighbourSearch:
    """A sample with its queries. `values` is rows by columns, scaled as distances need."""

    def __init__(self, sample: Sample, values: Floats, method: Method, queries: int) -> None:
        self.method, self._sample, self._values = method, sample, values
        n, k = len(values), method.points_per_term
        count = min(max(n // (_FOLD_ROWS_PER_NEIGHBOUR * k), 2), _MOST_FOLDS)
        self._folds = Folds(n, count, sample.rng)
        kind = SubsetQueries if method.aggregation == "subset" else OrderQueries
        self._queries = kind(method, sample.options.noise, queries, self._folds, sample.rng)
        self.cost = sample.options.spent + self._queries.size * k

    def mixed_rows(self) -> Ints:
        """For "mix": a point takes its frozen columns from a query, the rest from a neighbour."""
        players, d = self._sample.players, self._values.shape[1]
        points = [
            np.where(players.columns(ask.frozen), ask.rows[:, None], neighbours[..., None])
            for ask, neighbours in self._neighbours(within_folds=False)
        ]
        return np.concatenate([block.reshape(-1, d) for block in points])

    def estimates(self, centred: Centred, mixed: Floats | None) -> Elements:
        """From the outputs of the sample, and for "mix" the centred ones at `mixed_rows`."""
        generator = self._sample.rng.bit_generator
        start, subsets = generator.state, self.method.aggregation == "subset"
        held = self._folds.count << min(self.method.p, 26 if subsets else 12)

        def of_block(block: Ints) -> tuple[Ints, Elements]:
            generator.state = start  # Every block of outputs breaks its ties alike.
            points = None if mixed is None else mixed[:, block]
            return block, self._estimates(centred.y[:, block], points)

        blocks = output_blocks(
            centred.varying, max(held, 0 if subsets else self._queries.size) // 8
        )
        return side_by_side(map(of_block, blocks), centred.y.shape[1])

    def _estimates(self, y: Floats, mixed: Floats | None) -> Elements:
        """Terms that share rows are not independent, so their spread says little about the error.

        The deviations come from a second pass, in which every query keeps to its own fold.
        """
        variance = self._folds.variance(y)
        main = self._terms(y, False) if mixed is None else self._mixed_terms(mixed)
        elements = self._queries.estimates(main, variance)
        spread = self._queries.estimates(self._terms(y, True), variance)
        elements.parts[:, 1:], elements.table[:, 1:] = spread.parts[:, 1:], spread.table[:, 1:]
        return elements

    def _terms(self, y: Floats, within_folds: bool) -> Iterator[tuple[Ask, Floats]]:
        with closing(self._neighbours(within_folds)) as answers:
            yield from ((ask, self.method.terms(y[rows])) for ask, rows in answers)

    def _mixed_terms(self, mixed: Floats) -> Iterator[tuple[Ask, Floats]]:
        k, start = self.method.points_per_term, 0
        for ask in self._queries.asks():
            by_term = mixed[start : start + k * len(ask.rows)].reshape(k, len(ask.rows), -1)
            yield ask, self.method.terms(by_term)
            start += k * len(ask.rows)

    def _neighbours(self, within_folds: bool) -> Generator[tuple[Ask, Ints], None, None]:
        sample, values, d = self._sample, self._values, self._values.shape[1]
        categorical, weights = sample.categorical, np.ones(d)
        if within_folds:  # The fold is one more column, which outweighs all the others.
            far = 4 * (np.square(np.ptp(values, axis=0)).sum() + d)
            values = np.column_stack([values, self._folds.of_row])
            categorical, weights = np.append(categorical, True), np.append(weights, far)
        space = Space(values, categorical, weights, Rounding.TOLERANT)

        def search(ask: Ask) -> Search:
            columns = np.flatnonzero(np.append(sample.players.columns(ask.frozen), within_folds))
            keys: Any = sample.rng.integers(2**64, size=len(ask.rows), dtype=np.uint64)
            return Search(columns, ask.rows, keys=keys, label=ask)

        searches, k = map(search, self._queries.asks()), self.method.points_per_term
        unit = "queries for the errors" if within_folds else "queries"
        with (
            closing(space.nearest_each(searches, k, sample.workers.n_jobs)) as answers,
            progress_bar(self._queries.size, unit, sample.workers.progress) as bar,
        ):
            for ask, neighbours in answers:
                yield ask, neighbours
                bar.update(len(ask.rows))
