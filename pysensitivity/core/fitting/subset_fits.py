"""Regressions on many subsets of the players, all from one Gram matrix of the terms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import lapack

from ..types import Bools, Floats, Ints
from .linear import inverse_root, regular_gram

_VALUES_AT_ONCE = 1 << 20  # This bounds the memory.
RIDGE = 1e-10  # With this share added to the diagonal, any part of a Gram matrix can be factored.


class Regressions(Protocol):
    """Some regressions. `sizes` counts the terms of each, and `known` marks its players."""

    sizes: Ints
    known: Bools

    def solve(self, cross: Floats) -> Floats:
        """Coefficients (..., regressions, terms), from the products of the terms with the targets.

        `cross` has a row for each regression, or one for all.
        """


class Listed:
    """A regression for each row of `inside` (regressions, terms)."""

    def __init__(self, gram: Floats, inside: Bools, known: Bools) -> None:
        self._inside, self.sizes, self.known = inside, inside.sum(axis=1), known
        self._roots = [lapack.dpotrf(gram[used][:, used], lower=True)[0] for used in inside]

    def solve(self, cross: Floats) -> Floats:
        shape = np.broadcast_shapes(cross.shape, self._inside.shape)
        every = np.broadcast_to(cross, shape).reshape(-1, *self._inside.shape)
        solved = np.zeros(every.shape)
        for k, (used, root) in enumerate(zip(self._inside, self._roots, strict=True)):
            solved[:, k, used] = lapack.dpotrs(root, every[:, k, used].T, lower=True)[0].T
        return solved.reshape(shape)


class _Nested:
    """The regressions on the first 0, 1, ... p players of an order, from one factorisation."""

    def __init__(self, gram: Floats, supports: Bools, order: Ints) -> None:
        needs = (supports * (np.argsort(order) + 1)).max(axis=1)
        turn = np.argsort(needs, kind="stable")
        self._root = inverse_root(gram[turn][:, turn])[:, np.argsort(turn)]
        self._inside = needs[turn] <= np.arange(len(order) + 1)[:, None]
        self.sizes = self._inside.sum(axis=1)
        self.known = np.argsort(order) < np.arange(len(order) + 1)[:, None]

    def solve(self, cross: Floats) -> Floats:
        return (cross @ self._root.T * self._inside) @ self._root


class Totals(NamedTuple):
    """Sums of some measure over the rows of each replicate.

    `listed` is (subsets, replicates, outputs). `gains` is (players, replicates, outputs), and has
    by how much the measure falls when a player joins, on average over the orders. `by_order` is
    (orders, players, outputs), and has that fall in each order, for all the rows together.
    """

    listed: Floats
    gains: Floats
    by_order: Floats

    def plus(self, other: "Totals") -> "Totals":
        return Totals(*(ours + theirs for ours, theirs in zip(self, other, strict=True)))


@dataclass(frozen=True, eq=False)
class Subsets:
    """The subsets to regress on: those that are `listed`, and all those along the `orders`."""

    listed: Bools
    orders: Ints

    def totals(
        self, terms: Floats, supports: Bools, rows: int, measure: Callable[[Regressions], Floats]
    ) -> Totals:
        """Add up `measure`, which gives (regressions, replicates, outputs) for `rows` rows.

        The regressions are on the `terms` (terms, training rows) that read only a subset's
        players, which `supports` (terms, players) tells.
        """
        return self.totals_from(regular_gram(terms, RIDGE), supports, rows, measure)

    def totals_from(
        self, gram: Floats, supports: Bools, rows: int, measure: Callable[[Regressions], Floats]
    ) -> Totals:
        """The same, from the Gram matrix of the terms."""
        step = int(np.clip(_VALUES_AT_ONCE // max(rows, len(gram) ** 2 // 4), 16, 256))
        chunks = np.split(self.listed, range(step, len(self.listed), step))
        listed = np.concatenate([measure(Listed(gram, ~(~x @ supports.T), x)) for x in chunks])
        gains = np.zeros((supports.shape[1], *listed.shape[1:]))
        by_order = np.empty((len(self.orders), len(gains), listed.shape[2]))
        for order, total in zip(self.orders, by_order, strict=True):
            falls = -np.diff(measure(_Nested(gram, supports, order)), axis=0)
            gains[order] += falls / len(self.orders)
            total[order] = falls.sum(axis=1)
        return Totals(listed, gains, by_order)
