"""A plan: which terms a budget buys, and the points behind them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.subsets import all_orders, apportion, members, prefixes
from ..core.types import Floats, Ints
from ..distributions.protocol import Sampler
from .method import LEAST_TERMS, Method, even_split

_BLOCK_VALUES = 1 << 19
_LEAST_SCRAMBLES = 12


@dataclass(frozen=True, eq=False)
class Plan:
    """A sequence of units, complete in itself, whose points follow from `seed`.

    For the subset aggregation, `counts` has the number of units of each proper subset, in bitmask
    order. For the others it has the number in each replicate, and `orders` has each unit's order:
    the elements along it are those of its first 1, 2, ... inputs.
    """

    method: Method
    counts: Ints
    orders: Ints | None
    seed: int

    @property
    def runs(self) -> int:
        return int(self.counts.sum()) * self.method.unit_runs

    def blocks(self) -> Iterator[tuple[slice, Ints]]:
        """Stretches of units that fit in memory, and each unit's entry of `counts`."""
        ends, step = np.cumsum(self.counts), _block_units(self.method)
        for start in range(0, ends[-1], step):
            units = np.arange(start, min(start + step, ends[-1]))
            yield slice(start, start + len(units)), np.searchsorted(ends, units, side="right")

    def points(self, sampler: Sampler) -> Iterator[Floats]:
        """The points, a block at a time."""
        blocks = self._coupled if self.method.estimator == "coupled" else self._groups
        return (block.reshape(-1, self.method.p) for block in blocks(sampler))

    def _groups(self, sampler: Sampler) -> Iterator[Floats]:
        method, rng = self.method, np.random.default_rng(self.seed)
        for units, entries in self.blocks():
            if self.orders is None:
                frozen = method.frozen(members(entries + 1, method.p))[:, None]
            else:
                frozen = method.frozen(prefixes(self.orders[units]))
            frozen_first = np.argsort(-frozen.sum(axis=1), axis=1, kind="stable")
            yield sampler.groups(frozen, frozen_first, method.group, rng)

    def _coupled(self, sampler: Sampler) -> Iterator[Floats]:
        """Point j of a unit takes z′ for the first j inputs of its order, and z for the others.

        The conditionals are taken in the reverse order, so it shares those others with point 0.
        """
        assert self.orders is not None
        p, start = self.method.p, 0
        for sobol in _sobol_blocks(self.method, self.counts, self.seed):
            orders = self.orders[start : start + len(sobol)]
            redrawn = np.argsort(orders)[:, None, :] < np.arange(p + 1)[:, None]
            uniforms = np.where(redrawn, sobol[:, None, -p:], sobol[:, None, -2 * p : -p])
            yield sampler.transform(uniforms, orders[:, ::-1])
            start += len(sobol)


def make_plan(
    method: Method, budget: int, rng: np.random.Generator, shares: Floats | None = None
) -> Plan:
    """Spend at most `budget` runs. `shares` replaces the paper's shares of the proper subsets."""
    p, seed, units = method.p, int(rng.integers(2**53)), budget // method.unit_runs
    if method.aggregation == "subset":
        shares = method.shares()[1:-1] if shares is None else shares
        return Plan(method, apportion(units, shares, LEAST_TERMS), None, seed)

    sweeps, coupled = units // method.sweep, method.estimator == "coupled"
    sizes = _scrambles(sweeps) if coupled else even_split(sweeps, min(sweeps, method.replicates))
    counts, small = np.array(sizes) * method.sweep, np.min_scalar_type(p)
    if method.aggregation == "exact_permutation":
        every = all_orders(p).astype(small)
        orders = np.concatenate([every.repeat(size, axis=0) for size in sizes])
    elif coupled:  # orders that come from the Sobol' points too are evenly spread
        blocks = _sobol_blocks(method, counts, seed)
        orders = np.concatenate([np.argsort(sobol[:, :p]).astype(small) for sobol in blocks])
    else:
        orders = rng.permuted(np.tile(np.arange(p, dtype=small), (units, 1)), axis=1)
    return Plan(method, counts, orders, seed)


def _power_of_two(most: int) -> int:
    """Sobol' points are evenly spread in stretches of this length."""
    return 1 << (max(most, 1).bit_length() - 1)


def _block_units(method: Method) -> int:
    return _power_of_two(_BLOCK_VALUES // (max(method.unit_runs, method.p) * method.p))


def _scrambles(total: int) -> list[int]:
    """Scrambles whose size is a power of two, and one more for what is left."""
    size = _power_of_two(total // _LEAST_SCRAMBLES)
    return [size] * (total // size) + [total % size] * (total % size > 0)


def _sobol_blocks(method: Method, counts: Ints, seed: int) -> Iterator[Floats]:
    """For each unit, p coordinates for its order if that is random, then p for z and p for z′."""
    from scipy.stats.qmc import Sobol

    width = method.p * (3 if method.aggregation == "permutation" else 2)
    for replicate, count in enumerate(counts.tolist()):
        engine: Any = Sobol(width, seed=np.random.default_rng([seed, replicate]))
        step = min(_block_units(method), _power_of_two(2 * count - 1))
        for start in range(0, count, step):
            yield engine.random(step)[: count - start] + 2.0**-31  # the middle of a cell, never 0
