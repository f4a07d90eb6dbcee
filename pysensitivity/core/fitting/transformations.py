"""Transformations: basis functions that are fitted to the output, as in backfitting.

A product of functions of single columns takes many terms in polynomials, and few in its own
transformations. They also follow kinks and jumps, which polynomials cannot.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..types import Floats
from .basis import Basis
from .linear import LinearFit

# These were chosen by trial on test models. A knot costs more, since its place is searched for.
_PENALTY_OF_FUNCTION, _PENALTY_OF_KNOT = 5.0, 14.0
_MOST_FUNCTIONS, _MOST_KNOTS = 14, 6


@dataclass(frozen=True, eq=False)
class LabelValues:
    """A value for each of the ascending `labels`, and 0 for any other."""

    labels: Floats
    values: Floats

    def __call__(self, x: Floats) -> Floats:
        places = np.minimum(np.searchsorted(self.labels, x), len(self.labels) - 1)
        return np.where(self.labels[places] == x, self.values[places], 0)


@dataclass(frozen=True, eq=False)
class Combination:
    """A weighted sum of the functions with these `numbers` in a `basis` of one column."""

    basis: Basis
    numbers: list[int]
    weights: Floats

    def __call__(self, x: Floats) -> Floats:
        values = self.basis.some(self.numbers, [x] * len(self.basis.categorical))
        return self.weights @ np.reshape([values[f] for f in self.numbers], (-1, len(x)))


_Knot = tuple[float, bool]  # Its place, and whether the line jumps there. Otherwise it bends.


@dataclass(frozen=True, eq=False)
class Spline:
    """A line in (x − `centre`) / `spread` with jumps and bends, or unless `sloped`, only steps."""

    centre: float
    spread: float
    sloped: bool
    knots: list[_Knot]
    weights: Floats

    def __call__(self, x: Floats) -> Floats:
        return self.weights @ _line_terms((x - self.centre) / self.spread, self.sloped, self.knots)


@dataclass(frozen=True, eq=False)
class Transformation:
    """A family of one function. `penalty` is what its fitted parameters add to a deviance."""

    column: int
    function: LabelValues | Combination | Spline
    penalty: float
    centre: float = 0.0
    spread: float = 1.0

    @property
    def ranks(self) -> Floats:
        return np.array([0.75])  # It is likelier than any fixed function.

    def __call__(self, x: Floats, count: int) -> Floats:
        return np.where(np.isnan(x), 0, (self.function(x) - self.centre) / self.spread)[None]


class Partial(NamedTuple):
    """The search for s such that `weight * s(x)` is near `target`, in rows worth `size`."""

    column: int
    x: Floats
    weight: Floats
    target: Floats
    size: float


def fit_transformation(basis: Basis, table: Floats, task: Partial) -> Transformation | None:
    """The best one, unless it is constant. `table` has the `basis` at the rows."""
    if not (seen := ~np.isnan(task.x)).all():
        column, x, weight, target, size = task
        table = table[:, seen]
        task = Partial(column, x[seen], weight[seen], target[seen], size * seen.mean())
    if len(task.x) < 2:
        return None
    if basis.categorical[task.column]:
        best = _label_means(task)
    else:
        smooth = _smooth(basis, table, task)
        best = min([smooth, *_splines(task, smooth[0])], key=lambda candidate: candidate[0])[1]
    values, weights = basis.laws[task.column]
    centre = float(weights @ (at_values := best.function(values)))
    spread = float(np.sqrt(weights @ np.square(at_values - centre)))
    return replace(best, centre=centre, spread=spread) if spread > 1e-9 * abs(centre) else None


def _label_means(task: Partial) -> Transformation:
    """Each label's value, shrunk towards the common one as a random effect is."""
    column, x, weight, target, size = task
    labels, codes = np.unique(x, return_inverse=True)
    evidence, totals = np.bincount(codes, weight**2), np.bincount(codes, weight * target)
    common = totals.sum() / evidence.sum()
    gaps = (totals - common * evidence) / np.maximum(evidence, 1e-300)
    noise = np.square(target - weight * (common + gaps[codes])).sum() / max(size - len(gaps), 1)
    between = max(evidence @ gaps**2 - noise * len(gaps), 1e-3 * noise) / evidence.sum()
    trust = evidence * between / (evidence * between + noise + 1e-300)
    return Transformation(column, LabelValues(labels, trust * gaps), 2 * float(trust.sum()))


def _smooth(basis: Basis, table: Floats, task: Partial) -> tuple[float, Transformation]:
    """A combination of the column's basis functions, chosen forwards, after its deviance."""
    column, _, weight, target, size = task
    numbers = np.flatnonzero(basis.column == column)
    values = np.vstack([weight, table[numbers] * weight])
    gram, cross, squares = values @ values.T, values @ target, float(target @ target)
    least, chosen = 1e-9 * gram.diagonal() + 1e-300, list[int]()
    penalties = np.append(0, _PENALTY_OF_FUNCTION + np.log(basis.rank[numbers]))
    while len(chosen) <= min(_MOST_FUNCTIONS, size // 8):
        gains = np.square(cross) / np.maximum(gram.diagonal(), least) * (gram.diagonal() > least)
        k = 1 + int(np.argmax(gains[1:] / penalties[1:])) if chosen else 0
        if chosen and gains[k] * size <= penalties[k] * max(squares - gains[k], 1e-14 * squares):
            break
        chosen.append(k)
        slopes, squares = gram[k] / max(gram[k, k], least[k]), squares - gains[k]
        cross, gram = cross - cross[k] * slopes, gram - np.outer(slopes, gram[k])
    fit, penalty = LinearFit(values[chosen], target, size), float(penalties[chosen].sum())
    alone = Basis(tuple(x for x in basis.families if x.column == column), [], basis.categorical, [])
    function = Combination(alone, [k - 1 for k in chosen[1:]], fit.coefficients[1:])
    return fit.deviance(penalty), Transformation(column, function, penalty)


def _splines(task: Partial, rival: float) -> Iterator[tuple[float, Transformation]]:
    """Steps alone, and a line with steps and bends. `rival` is the deviance to beat."""
    order, centre, spread = np.argsort(task.x, kind="stable"), task.x.mean(), task.x.std()
    for sloped in (False, True) if spread > 0 else ():
        t = (task.x[order] - centre) / spread
        search = _KnotSearch(t, task.weight[order], task.target[order], task.size, sloped)
        knots, fit = search.run(rival)
        spline = Spline(float(centre), float(spread), sloped, knots, fit.coefficients)
        penalty = search.penalty(knots)
        yield fit.deviance(penalty), Transformation(task.column, spline, penalty)


def _line_terms(t: Floats, sloped: bool, knots: list[_Knot]) -> Floats:
    pieces = [t > place if jump else np.maximum(t - place, 0) for place, jump in knots]
    return np.array([np.ones(len(t)), *[t] * sloped, *pieces])


class _KnotSearch:
    """Finds knots between the ascending values `t`. Running sums score every place at once."""

    def __init__(
        self, t: Floats, weight: Floats, target: Floats, size: float, sloped: bool
    ) -> None:
        self._t, self._weight, self._target, self._sloped = t, weight, target, sloped
        self._size, gaps = size, np.flatnonzero(np.diff(t) > 0) + 1
        self._gaps = gaps[(gaps >= 3) & (gaps <= len(t) - 3)]
        self._places = (t[self._gaps - 1] + t[self._gaps]) / 2
        count, first, second = self._above(np.square(weight) * [t**0, t, t**2])
        self._norms = [count, second - 2 * self._places * first + self._places**2 * count]

    def penalty(self, knots: list[_Knot]) -> float:
        return _PENALTY_OF_KNOT * len(knots) + _PENALTY_OF_FUNCTION * self._sloped

    def run(self, rival: float) -> tuple[list[_Knot], LinearFit]:
        knots: list[_Knot] = []
        fit = self._fit(knots)
        while len(self._gaps) and len(knots) < min(_MOST_KNOTS, self._size // 16):
            trial = [*knots, self._best_knot(fit)]
            better = self._fit(trial)
            gain = fit.deviance(0) - better.deviance(0)
            if gain < _PENALTY_OF_KNOT:
                break
            knots, fit = trial, better
            if len(knots) > 1 and fit.deviance(self.penalty(knots)) - gain > rival:
                break  # More knots will not catch up with the smooth function.
        return knots, fit

    def _fit(self, knots: list[_Knot]) -> LinearFit:
        terms = _line_terms(self._t, self._sloped, knots) * self._weight
        return LinearFit(terms, self._target, self._size)

    def _above(self, values: Floats) -> Floats:
        """For each place, the sums of the values beyond it."""
        sums = np.cumsum(values, axis=-1)
        return sums[:, -1:] - sums[:, self._gaps - 1]

    def _best_knot(self, fit: LinearFit) -> _Knot:
        rows = np.vstack([fit.residuals, fit.orthonormal]) * self._weight
        crosses = [self._above(rows)]
        if self._sloped:
            crosses.append(self._above(rows * self._t) - self._places * crosses[0])
        gains = []
        for cross, norms in zip(crosses, self._norms, strict=False):
            left = norms - np.einsum("ij,ij->j", cross[1:], cross[1:])
            new = left > 1e-7 * np.abs(norms).max() / len(self._t)
            gains.append(np.square(cross[0]) / np.where(new, left, np.inf))
        kind, k = divmod(int(np.argmax(gains)), len(self._gaps))
        return float(self._places[k]), kind == 0
