"""R² of every subset of the inputs, on which `lmg` and `pmvd` rest, and the game of `pmvd`.

`r2` has R² by subset, in bitmask order, and by sample.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...core import regression
from ...core.aggregation import proportional_potentials, proportional_value
from ...core.least_squares import triangle, triangles, with_intercept
from ...core.logistic import fit_logistic
from ...core.parallel import share_out
from ...core.subsets import group_equal_rows, members
from ...core.types import Bools, Floats, Ints
from ...validation.limits import check_memory, check_subsets
from ...validation.table import Table

_BYTES_PER_SUBSET = 400
_ENTRIES_AT_ONCE = 1 << 19
_FITTED_ROWS_PER_TASK = 1 << 15
_WORTH_THREADS = 1 << 20  # This many fitted rows take about a quarter of a second.


@dataclass(frozen=True)
class Regressions:
    """`values` has the columns of the inputs, then y. Input i has `widths[i]` of them.

    The fits are logistic, of at most `steps` steps, unless that is None.
    """

    values: Floats
    widths: Ints
    steps: int | None
    n_jobs: int | None

    @classmethod
    def of(cls, table: Table, y: Floats, steps: int | None, n_jobs: int | None) -> Self:
        """A categorical input becomes an indicator for each of its levels but the first."""
        check_subsets(len(table.names), _BYTES_PER_SUBSET, "Use johnson, which needs one fit.")
        levels = {
            j: np.unique(table.values[:, j])[1:]
            for j in np.flatnonzero(table.of_kind("text", "factor")).tolist()
        }
        widths = np.array([len(levels[j]) if j in levels else 1 for j in range(len(table.names))])
        check_memory(
            32 * (len(y) * int(widths.sum()) + _entries(widths)),
            f"A regression on {widths.sum():,} columns, of which {table.names[widths.argmax()]!r} "
            f"has {widths.max():,},",
            "Each level of a categorical input is a column: merge rare levels, or drop inputs.",
        )
        columns = [
            column[:, None] == levels[j] if j in levels else column
            for j, column in enumerate(table.values.T)
        ]
        return cls(np.column_stack([*columns, y]), widths, steps, n_jobs)

    @cached_property
    def whole(self) -> Floats:
        """The triangle of the whole sample."""
        return triangle(self.values, np.ones(len(self.values)))

    def collinear(self) -> Bools:
        """The inputs that have no column, or one that is constant or determined by others."""
        columns = regression.collinear(self.whole)
        owners = np.arange(len(self.widths)).repeat(self.widths)
        return np.isin(np.arange(len(self.widths)), owners[columns]) | (self.widths == 0)

    def batch_size(self) -> int:
        """How many resamples to pass to `r2` at once."""
        return _ENTRIES_AT_ONCE // _entries(self.widths)

    def r2(self, counts: Floats, bar: Any) -> tuple[Floats, int]:
        """R² by subset and by row of `counts`, and the number of fits that did not converge."""
        shape = len(counts), 1 << len(self.widths)
        if self.steps is None:
            bar.update(shape[0] * shape[1])
            return regression.r2_of_subsets(triangles(self.values, counts), self.widths), 0
        threads = -1 if counts.size * shape[1] > _WORTH_THREADS else 1
        parts = []
        answers: Any = share_out(self._fit, self._tasks(counts), self.n_jobs, threads)
        with closing(answers):
            for part in answers:
                parts.append(part)
                bar.update(len(part))
        r2, converged = np.concatenate(parts).T
        return r2.reshape(shape).T, int((converged == 0).sum())

    def _tasks(self, counts: Floats) -> Iterator[tuple[Floats, range]]:
        masks = range(1 << len(self.widths))
        step = max(8, _FITTED_ROWS_PER_TASK // len(self.values))
        return ((row, masks[start : start + step]) for row in counts for start in masks[::step])

    def _fit(self, task: tuple[Floats, range]) -> Floats:
        """For each of some subsets: R² of its logistic fit on one resample, and if it converged."""
        counts, masks = task
        rows = np.flatnonzero(counts)
        columns = with_intercept(self.values[rows, :-1])
        y, weights = self.values[rows, -1], counts[rows]
        chosen = members(np.array(masks), len(self.widths)).repeat(self.widths, axis=1)
        scores = np.tile([0.0, 1.0], (len(masks), 1))
        for k in np.flatnonzero(chosen.any(axis=1)):
            fit = fit_logistic(columns[np.append(True, chosen[k])], y, weights, self.steps or 0)
            scores[k] = fit.r2, fit.converged
        return scores


def _entries(widths: Ints) -> int:
    """The most numbers that the elimination holds at once, for one sample."""
    columns_left = np.append(np.cumsum(np.sort(widths))[::-1], 0) + 1
    return max(int(columns) ** 2 << done for done, columns in enumerate(columns_left))


def _last_gains(r2: Floats) -> Floats:
    """What each input adds to R² of all the others."""
    everyone = len(r2) - 1
    return r2[-1] - r2[everyone ^ (1 << np.arange(everyone.bit_length()))]


def needed_inputs(r2: Floats, least: float) -> Bools:
    """The inputs that are not null. Where R² is NaN all count, so that their parts are NaN too."""
    return ~(np.abs(_last_gains(r2)) < least)


def potentials(r2: Floats, needed: Bools) -> Floats:
    """The potentials of R's game on the `needed` inputs K: v(S) = R²(all) − R²(K − S).

    For a single input, R takes its gain over all the others, null ones included.
    """
    masks = np.zeros(1, np.int64)
    for i in np.flatnonzero(needed):
        masks = np.concatenate([masks, masks | 1 << i])
    game = r2[-1] - r2[masks[::-1]]
    if needed.sum() > 1:
        game[1 << np.arange(needed.sum())] = _last_gains(r2)[needed]
    return proportional_potentials(game)


def proportional_parts(r2: Floats, least: float) -> Floats:
    """The parts by input and by sample. Samples with the same null inputs are shared together."""
    needed = needed_inputs(r2, least)
    parts = np.zeros(needed.shape)
    for samples in group_equal_rows(needed.T):
        inputs = needed[:, samples[0]]
        parts[np.ix_(inputs, samples)] = proportional_value(potentials(r2[:, samples], inputs))
    return parts
