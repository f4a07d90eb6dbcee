"""Which rows of a sample are queries for which subsets, and how their terms add up."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.elements import Elements, OrderTally, chain, from_subsets
from ...core.subsets import apportion, group_equal_rows, members, prefixes
from ...core.types import Bools, Floats, Ints
from ...core.uncertainty import Tally
from ..method import LEAST_TERMS, Method


class Ask(NamedTuple):
    """Some `rows` want their neighbours on the `frozen` players. `slots` says where terms go."""

    frozen: Bools
    rows: Ints
    slots: Ints | int


class Folds:
    """The rows in a random order, dealt in turn into `count` disjoint parts."""

    def __init__(self, n: int, count: int, rng: np.random.Generator) -> None:
        self.count, self.shuffled = count, rng.permutation(n)
        self.of_row = np.argsort(self.shuffled) % count

    def variance(self, y: Floats) -> Floats:
        """The estimate of Var(Y), from centred outputs."""
        tally = Tally(1, self.count, y.shape[1])
        tally.add(0, self.of_row, np.square(y) * (len(y) / (len(y) - 1)))
        return tally.estimates()[0]


class SubsetQueries:
    """N_u rows for each subset, drawn without replacement.

    With noise, one more element is searched on all the columns: E_∅, or V_u of the full set.
    """

    def __init__(
        self, method: Method, noise: bool, terms: int, folds: Folds, rng: np.random.Generator
    ) -> None:
        self._method, self._folds, self._noise = method, folds, noise
        full, n = 2**method.p - 1, len(folds.shuffled)
        self._masks = np.arange(1, full)
        if noise:
            self._masks = np.append(self._masks, 0 if method.residual else full)
        self._counts = apportion(terms, method.shares()[self._masks], LEAST_TERMS, n)
        self._starts = rng.integers(n - self._counts + 1)
        self.size = int(self._counts.sum())

    def asks(self) -> Iterator[Ask]:
        """A stretch of the shuffled rows is a uniform sample that meets the folds in turn."""
        for mask, start, count in zip(
            self._masks.tolist(), self._starts, self._counts, strict=True
        ):
            frozen = self._method.frozen(members(mask, self._method.p))
            yield Ask(frozen, self._folds.shuffled[start : start + count], mask)

    def estimates(self, answers: Iterable[tuple[Ask, Floats]], variance: Floats) -> Elements:
        tally = Tally(2**self._method.p, self._folds.count, variance.shape[1])
        for ask, terms in answers:
            tally.add(ask.slots, self._folds.of_row[ask.rows], terms)
        elements = tally.estimates()
        for end, known in ((0, 0.0), (len(elements) - 1, variance)):
            if end != self._masks[-1]:
                elements[end] = known
        return from_subsets(elements, variance)


class OrderQueries:
    """Random orders, each with one row as the query for all the subsets along it."""

    def __init__(
        self, method: Method, noise: bool, terms: int, folds: Folds, rng: np.random.Generator
    ) -> None:
        self._method, self._folds, self._noise = method, folds, noise
        self._links = method.p - 1 + noise
        m = terms // self._links
        self._orders = rng.permuted(np.tile(np.arange(method.p), (m, 1)), axis=1)
        self._rows = np.resize(folds.shuffled, m)  # Every row serves once before any serves twice.
        self.size = m * self._links

    def asks(self) -> Iterator[Ask]:
        """One for each distinct subset, wherever it occurs."""
        frozen = self._method.frozen(prefixes(self._orders))
        frozen = np.pad(frozen, [(0, 0), (0, int(self._noise)), (0, 0)], constant_values=True)
        frozen = frozen.reshape(-1, self._method.p)
        for slots in group_equal_rows(frozen):
            yield Ask(frozen[slots[0]], self._rows[slots // self._links], slots)

    def estimates(self, answers: Iterable[tuple[Ask, Floats]], variance: Floats) -> Elements:
        p, outputs = self._method.p, variance.shape[1]
        flat = np.empty((self.size, outputs))
        for ask, terms in answers:
            flat[ask.slots] = terms
        inner, on_all = np.split(flat.reshape(-1, self._links, outputs), [p - 1], axis=1)
        own_end = self._noise and not self._method.residual
        first = on_all if self._noise and self._method.residual else 0.0
        tally = OrderTally(p, self._folds.count, outputs)
        chains = chain(inner, first, on_all if own_end else variance[0])
        tally.add(chains, self._orders, self._folds.of_row[self._rows])
        return replace(tally.estimates(None if own_end else variance), variance=variance)
