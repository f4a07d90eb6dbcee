"""A plan: which terms a budget buys."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.types import Bools, Floats, Ints
from ..method import Method

_BLOCK_VALUES = 1 << 19


@dataclass(frozen=True, eq=False)
class Plan:
    """A sequence of units, complete in itself, whose points follow from `seed`.

    For the subset aggregation, `counts` has the number of units of each proper subset, in bitmask
    order. For the others it has the number in each replicate, and `orders` has each unit's order:
    the elements along it are those of its first 1, 2, ... players.
    """

    method: Method
    counts: Ints
    orders: Ints | None
    seed: int

    @property
    def runs(self) -> int:
        return int(self.counts.sum()) * self.method.unit_runs

    def blocks(self, width: int) -> Iterator[tuple[slice, Ints]]:
        """Stretches of units that fit in memory, and each unit's entry of `counts`.

        `width` is the number of values that go with each run.
        """
        ends, step = np.cumsum(self.counts), block_units(self.method, width)
        for start in range(0, ends[-1], step):
            units = np.arange(start, min(start + step, ends[-1]))
            yield slice(start, start + len(units)), np.searchsorted(ends, units, side="right")

    def only(self, units: Bools) -> "Plan":
        """The plan of some of its units. It can be summarised, but its points cannot be drawn."""
        counts = np.bincount(np.arange(len(self.counts)).repeat(self.counts), units).astype(
            np.int64
        )
        if self.orders is None:
            return replace(self, counts=counts)
        return replace(self, counts=counts[counts > 0], orders=self.orders[units])


def joined(plans: Sequence[Plan]) -> Plan:
    """Plans along orders as one to summarise, since a small one may not meet every subset."""
    counts = np.concatenate([plan.counts for plan in plans])
    orders = np.vstack([plan.orders for plan in plans if plan.orders is not None])
    return replace(plans[0], counts=counts, orders=orders)


def block_units(method: Method, width: int) -> int:
    """How many units make a block, if each run has `width` values."""
    return power_of_two(_BLOCK_VALUES // (max(method.unit_runs, width) * width))


def power_of_two(most: int) -> int:
    """The largest power of two up to `most`. Sobol' points spread evenly in such stretches."""
    return 1 << (max(most, 1).bit_length() - 1)


def split_by_plan(rows: NDArray[Any], plans: Sequence[Plan]) -> list[NDArray[Any]]:
    """Points or outputs, cut into those of each plan."""
    return np.split(rows, np.cumsum([plan.runs for plan in plans])[:-1])


def stacked(blocks: Iterator[Floats], rows: int) -> Floats:
    """Blocks of rows as one array, without holding them twice."""
    whole, done = None, 0
    for block in blocks:
        whole = np.empty((rows, block.shape[1])) if whole is None else whole
        whole[done : done + len(block)] = block
        done += len(block)
    assert whole is not None
    return whole
