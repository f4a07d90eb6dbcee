"""Estimated elements and parts of the variance, and how terms add up to them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.aggregation import permutation_gains, subset_aggregation
from ..core.types import Floats, Ints
from ..core.uncertainty import Tally, independent_sum

_ALL_SUBSETS_UP_TO = 12


@dataclass(frozen=True, eq=False)
class Estimates:
    """Estimates in the sense of `core.uncertainty`, whose independent parts have `replicates`.

    `parts` has each input's part of the variance. `elements` has W_u for every subset in bitmask
    order; or, along random orders of many inputs, only for the empty set, each input alone, all
    but each input, and the full set.
    """

    parts: Floats
    elements: Floats
    variance: Floats
    replicates: list[int]

    @property
    def shared(self) -> Floats:
        """The variance that the inputs share: all of it, unless there is noise."""
        return self.elements[-1] - self.elements[0]

    def element(self, subset: Collection[int]) -> Floats:
        """W_u, or NaN if it is not kept."""
        p = len(self.parts)
        if len(self.elements) == 2**p:
            return self.elements[sum(1 << int(j) for j in subset)]
        if len(subset) in (0, p):
            return self.elements[-1 if subset else 0]
        if len(subset) == 1:
            return self.elements[1 + sum(subset)]
        if len(subset) == p - 1:
            return self.elements[1 + p + sum(range(p)) - sum(subset)]
        return np.full_like(self.variance, np.nan)


def weighted_sum(stages: Sequence[Estimates], weights: Sequence[float]) -> Estimates:
    """Of independent stages."""
    return Estimates(
        independent_sum([stage.parts for stage in stages], weights),
        independent_sum([stage.elements for stage in stages], weights),
        independent_sum([stage.variance for stage in stages], weights),
        [number for stage in stages for number in stage.replicates],
    )


def from_subsets(elements: Floats, variance: Floats) -> Estimates:
    """From an estimate of every element."""
    return Estimates(subset_aggregation(elements), elements, variance, [len(variance) - 1])


class OrderTally:
    """Adds up the terms along orders."""

    def __init__(self, p: int, replicates: int, outputs: int) -> None:
        self._complete = p <= _ALL_SUBSETS_UP_TO
        self._gains = Tally(p, replicates, outputs)
        self._elements = Tally(2**p if self._complete else 2 * p + 2, replicates, outputs)

    def add(self, chains: Floats, orders: Ints, replicates: Ints) -> None:
        """`chains[m, j]` is a term of the first j inputs of order m, for j = 0 ... p."""
        p, orders, replicates = orders.shape[1], orders.astype(np.int64), replicates[:, None]
        self._gains.add(np.arange(p), replicates, permutation_gains(chains, orders))
        if self._complete:
            cells = np.pad(np.cumsum(1 << orders, axis=1), [(0, 0), (1, 0)])
        else:
            cells = np.array([0, 1, 1 + p, 1 + 2 * p]) + orders[:, [0, 0, -1, -1]] * [0, 1, 1, 0]
            chains = chains[:, [0, 1, -2, -1]]
        self._elements.add(cells, replicates, chains)

    def estimates(self, variance: Floats | None = None) -> Estimates:
        """Pass the `variance` if its value ended every chain, in place of a term of each's own."""
        parts, elements = self._gains.estimates(), self._elements.estimates()
        if variance is not None:
            elements[-1] = variance
            parts[:, 1:] += variance[1:] / len(parts)  # each input comes last once in p times
        return Estimates(parts, elements, elements[-1].copy(), [parts.shape[1] - 1])


def chain(inner: Floats, first: Floats | float, last: Floats) -> Floats:
    """Put the elements of the empty and the full set at the ends of each order's terms."""
    shape = (len(inner), 1, inner.shape[2])
    return np.concatenate([np.broadcast_to(first, shape), inner, np.broadcast_to(last, shape)], 1)
