"""Ranking the few candidates whose distances the fast pass cannot tell apart.

These kernels stand apart from the fast pass, so that a sample without ties never compiles them.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..types import Bools, Floats, Ints
from .compiling import kernel
from .extended import extended_sum
from .lanes import LANE_BITS, LANES

Metric = tuple[Ints, Floats, int]
"""Columns (the real ones first), their weights, and how many are real."""


class Rounding(IntEnum):
    """How a distance is rounded, which decides what counts as a tie."""

    TOLERANT = 0
    """Squared distances that agree to nine digits are tied."""
    EXTENDED = 1
    """The real and the categorical part are each summed in 80 bits, rounded, then added."""
    ROOT = 2
    """The square root of a sum of doubles, taken in the order of the search's columns."""


class Doubts(NamedTuple):
    """The queries that the fast pass left open.

    A row of `cases` has a query's number, and the start and the end of its stretch of `candidates`
    and `distances`. That stretch has every point that could be among its nearest, nearest first.
    """

    cases: Ints
    distances: Floats
    candidates: Ints


@kernel(inner=True)
def widen(distance: float) -> float:
    """A bound on every distance that some rounding could tie with this one."""
    return distance * (1 + 1e-9) + 1e-300


@kernel(inner=True)
def insert_sorted(keys: Floats, items: Ints, start: int, stop: int, key: float, item: int) -> None:
    """Insert into the entries from `start` up to `stop`, after those with an equal key."""
    at, one = np.uint64(stop), np.uint64(1)  # An unsigned index needs no test for wrapping round.
    while at > np.uint64(start) and keys[at - one] > key:
        keys[at], items[at] = keys[at - one], items[at - one]
        at -= one
    keys[at], items[at] = key, item


@kernel()
def shortlist(first: Ints, doubts: Doubts, k: int, tied: Bools) -> None:
    """Drop each case's points that lie beyond its `k` nearest rows and their ties.

    `tied` gets whether more than `k` rows are left, so that a tie decides who they are.
    """
    cases, distances, candidates = doubts
    for case in range(len(cases)):
        end, stop, limit, total = cases[case, 1], cases[case, 2], 0.0, 0
        while end < stop and (total < k or distances[end] <= limit):
            if total < k:
                limit = widen(distances[end])
            total += first[candidates[end] + 1] - first[candidates[end]]
            end += 1
        cases[case, 2], tied[case] = end, total > k


@kernel(prune=True)
def round_exactly(
    points: Floats,
    owners: Ints,
    metric: Metric,
    summed: Ints,
    extended: bool | None,
    doubts: Doubts,
    terms: Floats,
) -> None:
    """Sort each case's points again, by their distances as `Rounding.ROOT` or `EXTENDED` has them.

    `owners` has each case's own point, and `summed` the order in which the `terms` are added.
    `extended` is True or None, since numba leaves out a branch only if it tests for None.
    """
    cases, distances, candidates = doubts
    columns, weights, n_real = metric
    zero = n_real - n_real  # A literal 0 would make numba compile extended_sum a second time.
    for case in range(len(cases)):
        query_point, start = owners[case], cases[case, 1]
        for i in range(start, cases[case, 2]):
            point, total = candidates[i], 0.0
            for j in summed:
                gap = points[point >> LANE_BITS, columns[j], point & (LANES - 1)]
                gap -= points[query_point >> LANE_BITS, columns[j], query_point & (LANES - 1)]
                terms[j] = gap * gap if j < n_real else weights[j] * (gap != 0.0)
                total += terms[j]
            if extended is None:
                total = math.sqrt(total)
            elif total:
                total = extended_sum(terms, zero, n_real) + extended_sum(terms, n_real, len(terms))
            insert_sorted(distances, candidates, start, i, total, point)


@kernel(inner=True)
def _split_mix(state: np.uint64) -> np.uint64:
    """The output function of the SplitMix64 generator (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@kernel()
def settle(
    first: Ints,
    rows: Ints,
    doubts: Doubts,
    tolerant: bool,
    ranks: Ints,
    keys: Ints,
    room: tuple[Floats, Ints],
    out: Ints,
) -> None:
    """For the query t of each case, fill `out[:, t]` with the rows of its sorted points.

    Among tied rows, `keys[t]` seeds a uniform choice. If `keys` is empty, the lowest `ranks[t]`
    win, or the lowest rows if that is empty too. `room` has two arrays of k + 1 places.
    """
    cases, distances, candidates = doubts
    scores, chosen = room
    for case in range(len(cases)):
        turn, start, end = cases[case, 0], cases[case, 1], cases[case, 2]
        state = keys[turn] | np.uint64(1) if len(keys) else np.uint64(0)
        taken = start - start  # A literal 0 would make numba compile insert_sorted a second time.
        while taken < len(out):
            edge = widen(distances[start]) if tolerant else distances[start]
            stop, tied, filled = start, 0, taken
            while stop < end and distances[stop] <= edge:
                tied += first[candidates[stop] + 1] - first[candidates[stop]]
                stop += 1
            wanted = filled + tied if filled + tied < len(out) else len(out)
            while len(keys) and taken < wanted:
                state += np.uint64(0x9E3779B97F4A7C15)
                draw, i = np.int64(_split_mix(state) >> np.uint64(1)) % tied, start
                while draw >= first[candidates[i] + 1] - first[candidates[i]]:
                    draw -= first[candidates[i] + 1] - first[candidates[i]]
                    i += 1
                chosen[taken], fresh = rows[first[candidates[i]] + draw], 1
                for i in range(filled, taken):
                    fresh &= chosen[i] != chosen[taken]
                taken += fresh
            for i in range(start, start if len(keys) else stop):
                for member in range(first[candidates[i]], first[candidates[i] + 1]):
                    row = rows[member]
                    score = 1.0 * (ranks[turn, row] if len(ranks) else row)
                    if taken < wanted or score < scores[wanted - 1]:
                        insert_sorted(scores, chosen, filled, taken, score, row)
                        taken += taken < wanted
                    elif not len(ranks):
                        break  # A point's rows ascend, so no later one can win.
            start = stop
        for i in range(len(out)):
            out[i, turn] = chosen[i]
