"""Choosing terms forwards, each a known term times one more factor, and dropping them backwards.

A term is worth its place if it lowers the sum of squares by its *price*, in residual variances. The
price is 2 log(its place in a list of candidates, from the likely to the unlikely), which is about
the most that so many candidates gain by chance.
"""

from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..types import Bools, Floats, Ints
from .basis import Basis, Term, products
from .linear import LinearFit

Prices = dict[Term, float]
"""Chosen terms with their prices. The constant comes first."""

_CAUTION = 4.0  # Every place in the list counts this many times.
_MOST_PARENTS = 64
_POOL = 96
_MOST_ROUNDS = 24
_KEPT = 0.75  # A term stays while it gains this share of its price, so none goes in and out.
_MOST_FACTORS = 8


class Selector:
    """Selects terms on fixed rows, at which `table` has the values of the `basis`.

    It stops when no more than the share `enough` of the sum of squares is left.
    """

    def __init__(self, basis: Basis, table: Floats, enough: float) -> None:
        self.basis, self.table, self.rows, self.enough = basis, table, table.shape[1], enough
        # Single precision is enough to shortlist the candidates, and twice as fast.
        self._rough: NDArray[Any] = np.clip(table, -1e4, 1e4).astype(np.float32)

    def fit(self, terms: Prices, y: Floats) -> LinearFit:
        return LinearFit(products(self.table, list(terms), self.rows), y)

    def select(
        self, y: Floats, start: Prices, most: int, columns: Bools | None = None
    ) -> tuple[Prices, LinearFit]:
        """At most `most` terms, from `start` on. New factors come from the `columns`."""
        usable = np.ones(len(self.basis.laws), bool) if columns is None else columns
        terms, fit = self._pruned(start, y)
        for _ in range(_MOST_ROUNDS):
            room = min(most - len(terms), max(8, len(terms)))
            if room <= 0 or fit.squares <= self.enough * (y @ y):
                break
            added = self._best_of(self._shortlist(terms, fit, usable), fit, room)
            if not added:
                break
            before, squares = set(terms), fit.squares
            terms, fit = self._pruned(terms | added, y)
            if set(terms) == before or (len(added) < 3 and fit.squares > 0.995 * squares):
                break
        return terms, fit

    def _pruned(self, terms: Prices, y: Floats) -> tuple[Prices, LinearFit]:
        fit = self.fit(terms, y)
        inverse, coefficients = fit.inverse, fit.coefficients.copy()
        bars = _KEPT * fit.noise * np.array(list(terms.values()))
        kept = np.ones(len(terms), bool)
        while (open_ := np.flatnonzero(kept & (bars > 0))).size:
            worth = np.square(coefficients[open_]) / inverse.diagonal()[open_] / bars[open_]
            if worth.min() >= 1:
                break
            k = open_[worth.argmin()]
            slopes, kept[k] = inverse[k] / inverse[k, k], False
            coefficients -= coefficients[k] * slopes
            inverse = inverse - np.outer(slopes, inverse[k])
        if kept.all():
            return terms, fit
        left = {
            term: price for (term, price), keep in zip(terms.items(), kept, strict=True) if keep
        }
        return left, LinearFit(fit.terms[kept], y)

    def _shortlist(self, terms: Prices, fit: LinearFit, usable: Bools) -> Prices:
        """The candidates that correlate most with the residuals, for their price."""
        basis, sizes = self.basis, np.square(fit.coefficients) * fit.norms
        weights = sizes @ basis.supports(list(terms))
        places = np.argsort(np.argsort(-weights, kind="stable")) + 1.0
        places[weights == 0] = np.count_nonzero(weights) + (np.count_nonzero(weights == 0) + 1) / 2
        factor_places = places[basis.column] * basis.rank
        parents = self._parents(list(terms), sizes, usable)
        every = np.flatnonzero(usable[basis.column])
        # A column that is not yet in the fit joins a product only through its simplest factors.
        likely = every[(weights[basis.column[every]] > 0) | (basis.rank[every] <= 3)]
        residuals = (fit.residuals / np.sqrt(fit.noise)).astype(np.float32)
        scored = [
            *self._scored({(): 1.0}, every, factor_places, residuals),
            *self._scored(parents, likely, factor_places, residuals),
        ]
        pool: Prices = {}
        for _, term, price in sorted(scored, reverse=True):
            if term not in terms and (term in pool or len(pool) < _POOL):
                pool[term] = min(price, pool.get(term, price))
        return pool

    def _parents(self, terms: list[Term], sizes: Floats, usable: Bools) -> dict[Term, float]:
        """Terms to multiply, with their places in the list.

        They are the largest chosen terms, those less one factor, and simple terms that were not
        chosen, which lead to interactions of columns that have no effect alone.
        """
        basis, parents = self.basis, dict[Term, float]()
        for place, k in enumerate(np.argsort(-sizes[1:], kind="stable") + 1, 1):
            if len(parents) >= _MOST_PARENTS:
                break
            for term in (terms[k], *combinations(terms[k], len(terms[k]) - 1)):
                if 0 < len(term) < _MOST_FACTORS:
                    parents.setdefault(term, place + 1.0)
        plain = [f for f in basis.plain if usable[basis.column[f]]][: 4 * _MOST_PARENTS]
        simple: list[Term] = [(f,) for f in plain]
        if len(plain) <= _MOST_PARENTS // 2:
            squares = np.flatnonzero(usable[basis.column] & (basis.rank == 2))
            simple += [(f,) for f in squares[: len(plain)].tolist()]
        if len(plain) <= 12 and len(terms) <= _MOST_PARENTS // 2:
            pairs = combinations(plain, 2)
            simple += [(f, g) for f, g in pairs if basis.column[f] != basis.column[g]]
        places = (len(parents) + 1.0 + len(plain) ** len(term) / 2 for term in simple)
        return dict(zip(simple, places, strict=True)) | parents

    def _scored(
        self, parents: dict[Term, float], numbers: Ints, places: Floats, residuals: Floats
    ) -> list[tuple[float, Term, float]]:
        """The best products of a parent and one of some factors: score, term and price."""
        if not parents or not len(numbers):
            return []
        listed, basis = list(parents), self._rough[numbers]
        values = products(self._rough, listed, self.rows)
        with np.errstate(over="ignore", invalid="ignore"):
            gains = np.square((values * residuals) @ basis.T)
            gains /= np.square(values, out=values) @ np.square(basis, out=basis).T + 1e-20
        prices = 2 * np.log(_CAUTION * np.outer(list(parents.values()), places[numbers]))
        shared = self.basis.supports(listed)[:, self.basis.column[numbers]]
        scores = np.where(shared | ~np.isfinite(gains), 0, gains / prices).ravel()
        best = np.argpartition(-scores, min(_POOL, len(scores) - 1))[:_POOL]
        best = best[scores[best] > 0]
        parent, factor = np.divmod(best, len(numbers))
        columns = (scores[best], parent, numbers[factor], prices.ravel()[best])
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return [(score, tuple(sorted((*listed[i], f))), price) for score, i, f, price in rows]

    def _best_of(self, pool: Prices, fit: LinearFit, room: int) -> Prices:
        """Take the best candidates one by one, each judged beside those taken before it."""
        if not pool:
            return {}
        listed, prices = list(pool), np.array(list(pool.values()))
        values = products(self.table, listed, self.rows)
        least = 1e-8 * np.einsum("ij,ij->i", values, values) + 1e-300
        values -= (values @ fit.basis.T) @ fit.basis
        gram, cross = values @ values.T, values @ fit.residuals
        residuals, free = fit.residuals, 1 - np.einsum("ij,ij->j", fit.basis, fit.basis)
        squares, press = fit.squares, _press(residuals, free)
        taken, added, open_ = np.empty((room, self.rows)), Prices(), np.ones(len(pool), bool)
        while len(added) < room:
            open_ &= gram.diagonal() > least
            gains = np.where(open_, np.square(cross) / np.maximum(gram.diagonal(), least), 0)
            k = int(np.argmax(gains / prices))
            left = max(squares - gains[k], 1e-6 * fit.squares)
            if gains[k] * (self.rows - len(fit.terms) - len(added) - 1) <= prices[k] * left:
                break
            open_[k], earlier = False, taken[: len(added)]
            unit = (values[k] - (earlier @ values[k]) @ earlier) / np.sqrt(gram[k, k])
            after = (residuals - (unit @ residuals) * unit, free - np.square(unit))
            if (lower := _press(*after)) >= press:  # Only a row or two speak for this term.
                continue
            taken[len(added)], added[listed[k]] = unit, float(prices[k])
            (residuals, free), squares, press = after, left, lower
            slopes = gram[k] / gram[k, k]
            cross, gram = cross - cross[k] * slopes, gram - np.outer(slopes, gram[k])
        return added


def _press(residuals: Floats, free: Floats) -> float:
    """The sum of squares with each row left out of its own fit. `free` is 1 − its leverage."""
    left_out = residuals / np.maximum(free, 1e-9)
    return float(left_out @ left_out)
