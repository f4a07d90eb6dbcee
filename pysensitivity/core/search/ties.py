"""Ranking the few candidates whose distances the fast pass cannot tell apart."""

import math
from enum import IntEnum

import numpy as np

from ..jit import kernel
from ..types import Floats, Ints
from .extended import extended_sum
from .lanes import LANE_BITS, LANES

Metric = tuple[Ints, Floats, int, Floats]
"""Columns (the real ones first), their weights, how many are real, and the query's values."""


class Rounding(IntEnum):
    """How a distance is rounded, which decides what counts as a tie."""

    TOLERANT = 0
    """Squared distances that agree to nine digits are tied."""
    EXTENDED = 1
    """The real and the categorical part are each summed in 80 bits, rounded, then added."""
    ROOT = 2
    """The square root of a sum of doubles, taken in the order of the search's columns."""


@kernel(inline=True)
def widen(distance: float) -> float:
    """A bound on every distance that some rounding could tie with this one."""
    return distance * (1 + 1e-9) + 1e-300


@kernel()
def _distance(
    points: Floats, point: int, metric: Metric, rounding: int, summed: Ints, terms: Floats
) -> float:
    columns, weights, n_real, query = metric
    total = 0.0
    for j in summed:
        gap = points[point >> LANE_BITS, columns[j], point & (LANES - 1)] - query[j]
        terms[j] = gap * gap if j < n_real else weights[j] * (gap != 0.0)
        total += terms[j]
    if rounding == Rounding.ROOT:
        return math.sqrt(total)
    if total == 0.0:
        return total
    start = n_real - n_real  # A literal 0 would make numba compile extended_sum a second time.
    return extended_sum(terms, start, n_real) + extended_sum(terms, n_real, len(columns))


@kernel(inline=True)
def insert_sorted(keys: Floats, items: Ints, count: int, key: float, item: int) -> None:
    """Insert into the first `count` entries, after those with an equal key."""
    while count > 0 and keys[count - 1] > key:
        keys[count], items[count] = keys[count - 1], items[count - 1]
        count -= 1
    keys[count], items[count] = key, item


@kernel(inline=True)
def _split_mix(state: np.uint64) -> np.uint64:
    """The output function of the SplitMix64 generator (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@kernel(inline=True)
def is_tied(first: Ints, distances: Floats, found: Ints, count: int, k: int) -> bool:
    """Whether more than `k` rows of the sorted points `found` could be among the `k` nearest."""
    i, total = -1, 0
    while total < k:
        i += 1
        total += first[found[i] + 1] - first[found[i]]
    return bool(total > k or (i + 1 < count and distances[i + 1] <= widen(distances[i])))


@kernel(inline=True)
def fixed_key(turn: int) -> np.uint64:
    """A key for `settle` that depends only on the number of the query."""
    return _split_mix(np.uint64(turn + 1)) | np.uint64(1)


@kernel()
def settle(
    points: Floats,
    first: Ints,
    rows: Ints,
    metric: Metric,
    rounding: int,
    summed: Ints,
    ranks: Ints,
    key: np.uint64,
    distances: Floats,
    found: Ints,
    count: int,
    scratch: Floats,
    out: Ints,
) -> None:
    """Fill `out` with rows of the `count` points `found`, which come sorted by `distances`.

    Among tied rows, a `key` other than 0 seeds a uniform choice. Otherwise the lowest `ranks`
    win, or the lowest rows if `ranks` is empty. `summed` is the order in which the metric's
    terms are added. `out` has one spare place at its end.
    """
    if rounding != Rounding.TOLERANT:
        for i in range(count):
            exact = _distance(points, found[i], metric, rounding, summed, scratch)
            insert_sorted(distances, found, i, exact, found[i])
    k, filled, start, state = len(out) - 1, 0, 0, key
    while filled < k:
        edge = widen(distances[start]) if rounding == Rounding.TOLERANT else distances[start]
        stop, tied = start, 0
        while stop < count and distances[stop] <= edge:
            tied += first[found[stop] + 1] - first[found[stop]]
            stop += 1
        wanted, taken, chosen = min(k - filled, tied), 0, out[filled:]
        if key:
            while taken < wanted:
                state += np.uint64(0x9E3779B97F4A7C15)
                draw, i = int(np.int64(_split_mix(state) >> np.uint64(1))) % tied, start
                while draw >= first[found[i] + 1] - first[found[i]]:
                    draw -= first[found[i] + 1] - first[found[i]]
                    i += 1
                chosen[taken], fresh = rows[first[found[i]] + draw], 1
                for i in range(taken):
                    fresh &= chosen[i] != chosen[taken]
                taken += fresh
        else:
            for i in range(start, stop):
                for member in range(first[found[i]], first[found[i] + 1]):
                    row = rows[member]
                    rank = float(ranks[row] if len(ranks) else row)
                    if taken < wanted or rank < scratch[wanted - 1]:
                        insert_sorted(scratch, chosen, taken, rank, row)
                        taken = min(taken + 1, wanted)
                    elif not len(ranks):
                        break  # A point's rows ascend, so no later one can win.
        filled, start = filled + wanted, stop
