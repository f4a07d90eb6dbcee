"""A sparse expansion: a few products of factors and shapes, chosen for one output."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..types import Floats, Ints
from .basis import Basis, Term, products
from .linear import LinearFit, inverse_root, regular_gram
from .selection import Prices, Selector
from .shapes import Shape, fit_shape

MOST_TERMS = 300
_TERMS_BEFORE_SHAPES = 40
_PASSES = 4
_ROWS_AT_ONCE = 4096
_PRICE_OF_TERM = 8.0


@dataclass(frozen=True, eq=False)
class Expansion:
    """The function Σ coefficient × term."""

    basis: Basis
    terms: list[Term]
    coefficients: Floats

    def __call__(self, X: Floats) -> Floats:
        return np.concatenate([self.coefficients @ terms for terms in self._blocks(X)])

    def refitted(self, X: Floats, y: Floats) -> "Expansion":
        """The same terms, with coefficients for other rows."""
        residuals = np.split(y - self(X), range(_ROWS_AT_ONCE, len(y), _ROWS_AT_ONCE))
        gram, cross = np.zeros((len(self.terms),) * 2), np.zeros(len(self.terms))
        for terms, own in zip(self._blocks(X), residuals, strict=True):
            gram, cross = gram + regular_gram(terms), cross + terms @ own
        root = inverse_root(gram)
        return replace(self, coefficients=self.coefficients + root.T @ (root @ cross))

    def _blocks(self, X: Floats) -> Iterator[Floats]:
        for start in range(0, len(X), _ROWS_AT_ONCE):
            yield self.basis.terms_at(self.terms, X[start : start + _ROWS_AT_ONCE])


class Selected(NamedTuple):
    """Terms with their fit. The `shapes`, by column, are the last factors of the `selector`."""

    selector: Selector
    terms: Prices
    fit: LinearFit
    shapes: dict[int, Shape]

    def expansion(self) -> Expansion:
        return Expansion(self.selector.basis, list(self.terms), self.fit.coefficients)

    def on_rows(self, rows: Ints) -> tuple["Selected", Floats]:
        """The same fit on some of the rows, and its values there."""
        old, fitted = self.selector, self.fit.coefficients @ self.fit.terms[:, rows]
        selector = Selector(old.basis, old.table[:, rows], old.enough)
        return self._replace(selector=selector, fit=selector.fit(self.terms, fitted)), fitted

    def shape_numbers(self) -> dict[int, int]:
        first = len(self.selector.table) - len(self.shapes)
        return {column: first + k for k, column in enumerate(self.shapes)}

    def deviance(self) -> float:
        used = {factor for term in self.terms for factor in term}
        shapes = sum(self.shapes[j].price for j, f in self.shape_numbers().items() if f in used)
        return self.fit.deviance(_PRICE_OF_TERM * len(self.terms) + shapes)


def select_expansion(
    basis: Basis, X: Floats, y: Floats, enough: float, most: int = MOST_TERMS
) -> Selected:
    """Select terms, and then in turn fit shapes to them and select again.

    The work ends once the fit leaves only the share `enough` of the sum of squares.
    """
    plain, most = Selector(basis, basis.table(X), enough), min(max(len(y) // 2, 2), most)
    first = min(most, max(_TERMS_BEFORE_SHAPES, 2 * len(basis.plain)))
    best = Selected(plain, *plain.select(y, {(): 0.0}, first), {})
    for _ in range(_PASSES):
        if best.fit.squares <= enough * (y @ y) or not (shapes := _refitted_shapes(plain, best, X)):
            break
        rows = [shape(X[:, column], 1) for column, shape in shapes.items()]
        selector = Selector(
            basis.extended(shapes.values()), np.vstack([plain.table, *rows]), enough
        )
        start = _in_shapes(best, list(shapes), len(plain.table))
        trial = Selected(selector, *selector.select(y, start, most), shapes)
        gain = best.deviance() - trial.deviance()
        best = trial if gain > 0 else best
        if gain < max(_PRICE_OF_TERM, 0.05 * len(y)):
            break
    if not best.shapes and first < most and len(best.terms) > 0.8 * first:
        best = Selected(plain, *plain.select(y, best.terms, most), {})
    return best


def _refitted_shapes(plain: Selector, selected: Selected, X: Floats) -> dict[int, Shape]:
    """Each shape again, given the rest of the fit, and one for each long main effect."""
    column_of, numbers = selected.selector.basis.column, selected.shape_numbers()
    terms, coefficients = list(selected.terms), selected.fit.coefficients
    table, residuals = selected.selector.table.copy(), selected.fit.residuals
    alone = Counter(int(column_of[term[0]]) for term in terms if len(term) == 1)
    many_labels = [
        j
        for j, law in enumerate(plain.basis.laws)
        if plain.basis.categorical[j] and 8 < len(law.values) <= len(X) / 2
    ]
    shapes = {}
    for j in dict.fromkeys(
        [*numbers, *(j for j, count in alone.items() if count > 1), *many_labels]
    ):
        if holding := [k for k, term in enumerate(terms) if numbers.get(j) in term]:
            others = [tuple(f for f in terms[k] if f != numbers[j]) for k in holding]
            weight = coefficients[holding] @ products(table, others, len(X))
            target = residuals + weight * table[numbers[j]]
        else:
            own = [k for k, term in enumerate(terms) if len(term) == 1 and column_of[term[0]] == j]
            weight, target = (
                np.ones(len(X)),
                residuals + coefficients[own] @ selected.fit.terms[own],
            )
        if (shape := fit_shape(plain.basis, plain.table, j, X[:, j], weight, target)) is None:
            continue
        shapes[j] = shape
        if holding:  # The next shapes are fitted beside this one's new form.
            refit = LinearFit(np.vstack([weight, weight * shape(X[:, j], 1)]), target)
            table[numbers[j]] = refit.coefficients @ np.vstack([np.ones(len(X)), shape(X[:, j], 1)])
            residuals = refit.residuals
    return shapes


def _in_shapes(selected: Selected, columns: list[int], first: int) -> Prices:
    """The terms in the new shapes of `columns`, which are numbered from `first`.

    A column's first shape takes the place of all its factors. A later one replaces the old shape.
    """
    column_of, numbers = (
        selected.selector.basis.column,
        {j: first + k for k, j in enumerate(columns)},
    )
    used = {int(column_of[f]) for term in selected.terms for f in term if f >= first}
    terms = Prices()
    for term, price in selected.terms.items():
        owners = column_of[list(term)].tolist()
        if any(f >= first and j not in numbers for f, j in zip(term, owners, strict=True)):
            continue
        pairs = zip(term, owners, strict=True)
        renamed = (f if f < first and j in used else numbers.get(j, f) for f, j in pairs)
        terms.setdefault(tuple(sorted(renamed)), price)
    return terms
