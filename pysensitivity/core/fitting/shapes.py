"""Shapes: factors that are fitted to the output, such as a column's main effect.

A product of functions of single columns takes many terms in polynomials, and few in its shapes.
Shapes also follow kinks and jumps, which polynomials cannot.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..types import Floats
from .basis import Basis
from .linear import LinearFit

_PRICE_OF_FACTOR = 5.0
_PRICE_OF_KNOT = 14.0
_MOST_KNOTS = 6
_MOST_FACTORS = 14
_RANKS = np.array([0.75])  # A shape is likelier than any fixed factor.


@dataclass(frozen=True, eq=False)
class Shape:
    """A family of one factor. `price` is what its fitted parameters add to a fit's deviance."""

    column: int
    function: Callable[[Floats], Floats]
    centre: float
    spread: float
    price: float

    @property
    def ranks(self) -> Floats:
        return _RANKS

    def __call__(self, x: Floats, count: int) -> Floats:
        return ((self.function(x) - self.centre) / self.spread)[None]


# A candidate has its deviance, its price and its function.
_Candidate = tuple[float, float, Callable[[Floats], Floats]]


def fit_shape(
    basis: Basis, table: Floats, column: int, x: Floats, weight: Floats, target: Floats
) -> Shape | None:
    """The function s for which `weight * s(x)` is nearest to `target`, unless it is constant.

    `table` has the `basis` at the rows, in which the `column` has the values `x`.
    """
    if basis.categorical[column]:
        _, price, function = _label_means(x, weight, target)
    else:
        smooth = _smooth(basis, table, column, weight, target)
        candidates = [smooth, *_broken_line(x, weight, target, smooth[0])]
        _, price, function = min(candidates, key=lambda candidate: candidate[0])
    values, weights = basis.laws[column]
    at_nodes = function(values)
    centre = float(weights @ at_nodes)
    spread = float(np.sqrt(weights @ np.square(at_nodes - centre)))
    return Shape(column, function, centre, spread, price) if spread > 1e-9 * abs(centre) else None


def _label_means(x: Floats, weight: Floats, target: Floats) -> _Candidate:
    """Each label's own value, drawn towards the common one as far as its evidence is weak."""
    labels, codes = np.unique(x, return_inverse=True)
    evidence, totals = np.bincount(codes, weight**2), np.bincount(codes, weight * target)
    common = totals.sum() / evidence.sum()
    own = (totals - common * evidence) / np.maximum(evidence, 1e-300)
    noise = np.square(target - weight * (common + own[codes])).sum() / max(len(x) - len(own), 1)
    between = max(
        (evidence @ own**2 - noise * len(own)) / evidence.sum(), 1e-3 * noise / evidence.sum()
    )
    trust = evidence * between / (evidence * between + noise + 1e-300)
    return 0.0, 2 * float(trust.sum()), partial(_look_up, labels, trust * own)


def _look_up(labels: Floats, values: Floats, x: Floats) -> Floats:
    places = np.minimum(np.searchsorted(labels, x), len(labels) - 1)
    return np.where(labels[places] == x, values[places], 0)


def _smooth(basis: Basis, table: Floats, column: int, weight: Floats, target: Floats) -> _Candidate:
    """A combination of the column's own factors, chosen forwards."""
    numbers = np.flatnonzero(basis.column == column)
    values = np.vstack([weight, table[numbers] * weight])
    gram, cross, squares = values @ values.T, values @ target, float(target @ target)
    least, chosen = 1e-9 * gram.diagonal() + 1e-300, list[int]()
    prices = np.append(0, _PRICE_OF_FACTOR + np.log(basis.rank[numbers]))
    while len(chosen) <= min(_MOST_FACTORS, len(target) // 8):
        gains = np.square(cross) / np.maximum(gram.diagonal(), least) * (gram.diagonal() > least)
        k = 1 + int(np.argmax(gains[1:] / prices[1:])) if chosen else 0
        if chosen and gains[k] * len(target) <= prices[k] * max(
            squares - gains[k], 1e-14 * squares
        ):
            break
        chosen.append(k)
        slopes, squares = gram[k] / max(gram[k, k], least[k]), squares - gains[k]
        cross, gram = cross - cross[k] * slopes, gram - np.outer(slopes, gram[k])
    fit, price = LinearFit(values[chosen], target), float(prices[chosen].sum())
    used = numbers[np.array(chosen[1:], np.int64) - 1].tolist()
    return fit.deviance(price), price, partial(_combination, basis, used, fit.coefficients[1:])


def _combination(basis: Basis, numbers: list[int], weights: Floats, x: Floats) -> Floats:
    values = basis.some(numbers, [x] * len(basis.laws))
    return sum((w * values[f] for f, w in zip(numbers, weights, strict=True)), np.zeros(len(x)))


_Knot = tuple[float, bool]  # Its place, and whether the line jumps there. Otherwise it bends.


def _broken_line(x: Floats, weight: Floats, target: Floats, rival: float) -> list[_Candidate]:
    """Steps alone, and a line with steps and bends. `rival` is the deviance to beat."""
    order = np.argsort(x, kind="stable")
    centre, spread = float(x.mean()), float(x.std())
    if not spread > 0:
        return []
    t, weight, target = (x[order] - centre) / spread, weight[order], target[order]
    found: list[_Candidate] = []
    for sloped in (False, True):
        search = _KnotSearch(t, weight, target, sloped)
        knots, fit = search.run(rival)
        price = search.price(knots)
        function = partial(_line_at, centre, spread, sloped, knots, fit.coefficients)
        found.append((fit.deviance(price), price, function))
    return found


def _line_terms(t: Floats, sloped: bool, knots: list[_Knot]) -> Floats:
    pieces = [t > place if jump else np.maximum(t - place, 0) for place, jump in knots]
    return np.array([np.ones(len(t)), *[t] * sloped, *pieces])


def _line_at(
    centre: float, spread: float, sloped: bool, knots: list[_Knot], weights: Floats, x: Floats
) -> Floats:
    return weights @ _line_terms((x - centre) / spread, sloped, knots)


class _KnotSearch:
    """Finds knots between the ascending values `t`. Running sums score every place at once."""

    def __init__(self, t: Floats, weight: Floats, target: Floats, sloped: bool) -> None:
        self._t, self._weight, self._target, self._sloped = t, weight, target, sloped
        gaps = np.flatnonzero(np.diff(t) > 0) + 1
        self._gaps = gaps[(gaps >= 3) & (gaps <= len(t) - 3)]
        self._places = (t[self._gaps - 1] + t[self._gaps]) / 2
        count, first, second = self._above(np.square(weight) * [t**0, t, t**2])
        self._norms = [count, second - 2 * self._places * first + self._places**2 * count]

    def price(self, knots: list[_Knot]) -> float:
        return _PRICE_OF_KNOT * len(knots) + _PRICE_OF_FACTOR * self._sloped

    def run(self, rival: float) -> tuple[list[_Knot], LinearFit]:
        knots: list[_Knot] = []
        fit = self._fit(knots)
        while len(self._gaps) and len(knots) < min(_MOST_KNOTS, len(self._t) // 16):
            trial = [*knots, self._best_knot(fit)]
            for _ in range(min(len(trial) - 1, 2)):  # The older knots may have better places now.
                trial = [*trial[1:], self._best_knot(self._fit(trial[1:]))]
            better = self._fit(trial)
            gain = fit.deviance(0) - better.deviance(0)
            if gain < _PRICE_OF_KNOT:
                break
            knots, fit = trial, better
            if len(knots) > 1 and fit.deviance(self.price(knots)) - gain > rival:
                break  # More knots will not catch up with the smooth shape.
        return knots, fit

    def _fit(self, knots: list[_Knot]) -> LinearFit:
        return LinearFit(_line_terms(self._t, self._sloped, knots) * self._weight, self._target)

    def _above(self, values: Floats) -> Floats:
        """For each place, the sums of the values beyond it."""
        sums = np.cumsum(values, axis=-1)
        return sums[:, -1:] - sums[:, self._gaps - 1]

    def _best_knot(self, fit: LinearFit) -> _Knot:
        rows = np.vstack([fit.residuals, fit.basis]) * self._weight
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
