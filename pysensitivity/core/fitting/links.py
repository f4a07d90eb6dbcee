"""A link: any function of one linear index, such as a threshold that lies across the axes."""

from dataclasses import dataclass

import numpy as np

from ..types import Floats, Ints
from .basis import Basis, Term
from .expansion import Expansion
from .linear import LinearFit

# These were chosen by trial, on thresholds of a linear score.
_CELLS, _ROWS_IN_CELL, _PENALTY_OF_PARAMETER = 16, 4, 8.0
_STEPS, _MOST_ROWS = 12, 10_000  # These only bound the work.


class BrokenLines:
    """For each row of `index` (lines, rows), functions that are straight between the `knots`."""

    def __init__(self, knots: Floats, index: Floats) -> None:
        self._count, self._widths = len(knots), np.diff(knots)
        cells = np.searchsorted(knots[1:-1], index)
        self._right = np.clip((index - knots[cells]) / self._widths[cells], 0, 1)
        self.cells: Ints = cells + self._count * np.arange(len(index))[:, None]

    def fit(self, rows: Ints | slice, y: Floats) -> Floats:
        """The heights (lines, knots) that fit `y`, which is the output in those rows."""
        cells, right = self.cells[:, rows].ravel(), self._right[:, rows]
        left, k = 1 - right, np.arange(self._count)

        def total(values: Floats) -> Floats:
            size = len(right) * self._count
            return np.bincount(cells, values.ravel(), size).astype(float).reshape(-1, self._count)

        # A slight pull between neighbouring heights settles those that no row is near.
        pull, gram = 1e-3, np.zeros((len(right), self._count, self._count))
        gram[:, k, k] = total(left**2) + np.roll(total(right**2), 1, axis=1) + 2 * pull
        gram[:, k[1:], k[:-1]] = gram[:, k[:-1], k[1:]] = total(left * right)[:, :-1] - pull
        cross = total(left * y) + np.roll(total(right * y), 1, axis=1)
        return np.asarray(np.linalg.solve(gram, cross[..., None])[..., 0], float)

    def at(self, heights: Floats) -> Floats:
        flat = heights.ravel()
        return flat[self.cells] * (1 - self._right) + flat[self.cells + 1] * self._right


@dataclass(frozen=True, eq=False)
class Link:
    """The function of `index` that has the `heights` at the `knots`."""

    index: Expansion
    knots: Floats
    heights: Floats

    @property
    def penalty(self) -> float:
        """What its parameters add to a fit's deviance."""
        return _PENALTY_OF_PARAMETER * len(self.index.terms) + 2 * len(self.knots)

    def __call__(self, X: Floats) -> Floats:
        return np.interp(self.index(X), self.knots, self.heights)


def fit_link(basis: Basis, X: Floats, y: Floats) -> Link | None:
    """The better of a linear index and one that has logarithms and squares too."""
    X, y = X[:_MOST_ROWS], y[:_MOST_ROWS]
    curved = np.flatnonzero((basis.rank >= 1) & (basis.rank <= 2)).tolist()
    links = []
    for numbers in dict.fromkeys([tuple(basis.plain), tuple(sorted({*basis.plain, *curved}))]):
        terms: list[Term] = [(), *((f,) for f in numbers)]
        if 2 < len(terms) <= len(y) / 6 and (link := _fit_index(basis, terms, X, y)):
            squares = np.square(y - link(X)).sum() + 1e-12 * (y @ y)
            links.append((len(y) * np.log(squares) + link.penalty, link))
    return min(links, key=lambda pair: pair[0])[1] if links else None


def _fit_index(basis: Basis, terms: list[Term], X: Floats, y: Floats) -> Link | None:
    """Gauss-Newton steps for the index, between which the link is fitted anew."""
    values = basis.terms_at(terms, X)
    coefficients = LinearFit(values, y).coefficients
    if not (index := coefficients @ values).std() > 1e-9 * y.std():
        return None
    knots, heights, squares = _fit_heights(index, y, np.zeros(len(y)))
    for _ in range(_STEPS):
        fitted = np.interp(index, knots, heights)
        slopes = (np.diff(heights) / np.diff(knots))[np.searchsorted(knots[1:-1], index)]
        # The link absorbs any shift or stretch of the index, so the steps are damped.
        weighted = values * slopes
        gram = weighted @ weighted.T
        damping = 1e-3 * np.diag(gram.diagonal()) + 1e-12 * np.eye(len(terms))
        step = np.linalg.solve(gram + damping, weighted @ (y - fitted))
        for length in (1, 0.3, 0):
            moved = (coefficients + length * step) @ values
            trial = _fit_heights(moved, y, np.interp(moved, knots, heights))
            if trial[2] < squares:
                break
        else:
            break
        settled = trial[2] > 0.99 * squares
        coefficients, index, (knots, heights, squares) = coefficients + length * step, moved, trial
        if settled:
            break
    return Link(Expansion(basis, terms, coefficients), knots, heights)


def _fit_heights(index: Floats, y: Floats, before: Floats) -> tuple[Floats, Floats, float]:
    """Knots, heights and the sum of squares. Knots crowd where the link was steep `before`."""
    order = np.argsort(index)
    climb = np.append(0, np.cumsum(np.abs(np.diff(before[order]))))
    measure = np.linspace(0, 1, len(y)) + climb / max(climb[-1], 1e-300)
    cells = int(np.clip(len(y) // 16, 2, _CELLS))
    rows = np.searchsorted(measure, np.linspace(0, measure[-1], cells + 1)[1:-1])
    rows = np.clip(rows // _ROWS_IN_CELL * _ROWS_IN_CELL, 0, len(y) - _ROWS_IN_CELL)
    knots = np.unique(index[order[[0, *rows, -1]]])
    lines = BrokenLines(knots, index[None])
    heights = lines.fit(slice(None), y)
    return knots, heights[0], float(np.square(y - lines.at(heights)[0]).sum())
