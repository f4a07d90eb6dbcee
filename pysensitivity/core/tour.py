"""A short closed tour through a sample: arbitrary insertion, then 2-opt (Croes, 1958).

The sums are bracketed as in R's package TSP, because their rounding decides ties. Trying every
reversal at every step would take cubic time. Here the few reversals that gain anything are listed
once, and each step adds those of its two new edges. Time is quadratic in the rows, memory linear.
"""

import math
from typing import NamedTuple

import numpy as np

from .jit import kernel
from .types import Floats, Ints

_LEAST_GAIN = 1e-7
_ROUNDING = 8 * float(np.finfo(np.float64).eps)


class _Tour(NamedTuple):
    """`rows` in their order, with their `points` as columns. `edges[i]` leads on from place i."""

    rows: Ints
    points: Floats
    weights: Floats
    edges: Floats


def short_tour(values: Floats, weights: Floats, start: Ints) -> Ints:
    """Insert the rows in the order `start`, then reverse the best stretch until none gains.

    A column of `values` with weight 0 is real; any other is categorical, and adds its weight to
    the squared distance where two rows differ. The first row stays first, and while stretches are
    reversed, the edge that closes the tour counts as 0.
    """
    n, points = len(start), np.ascontiguousarray(values[start].T)
    order, edges = np.zeros(n, np.int64), np.zeros(n)
    for count in range(1, n):
        _insert(points, weights, order, edges, count)
    edges[-1] = 0
    tour = _Tour(start[order].astype(np.int64), points.take(order, axis=1), weights, edges)
    moves = np.concatenate([_moves(tour, i, i) for i in range(n)])
    while (stretch := _best_stretch(tour, moves))[0]:
        first, last = stretch
        for array in (tour.rows[first : last + 1], tour.points.T[first : last + 1]):
            array[:] = array[::-1]
        edges[first:last] = edges[first:last][::-1]
        for i in (first - 1, last):
            edges[i] = _length(tour.points, weights, i, i + 1) if i < n - 1 else 0
        moves = np.concatenate([moves, _moves(tour, first - 1, n), _moves(tour, last, n)])
    return tour.rows


@kernel(inline=True)
def _term(gap: float, weight: float) -> float:
    return weight * (gap != 0.0) if weight else gap * gap


@kernel()
def _length(points: Floats, weights: Floats, a: int, b: int) -> float:
    total = 0.0
    for j in range(len(weights)):
        total += _term(points[j, a] - points[j, b], weights[j])
    return math.sqrt(total)


@kernel()
def _lengths(points: Floats, weights: Floats, a: int, count: int) -> Floats:
    """`_length` from point `a` to each of the first `count`, in loops that are vectorised."""
    totals = np.zeros(count)
    for j in range(len(weights)):
        column, origin, weight = points[j], points[j, a], weights[j]
        for b in range(count):
            totals[b] += _term(origin - column[b], weight)
    for b in range(count):
        totals[b] = math.sqrt(totals[b])
    return totals


@kernel()
def _insert(points: Floats, weights: Floats, order: Ints, edges: Floats, count: int) -> None:
    """Put point `count` in the first edge, among those before it, that it lengthens least."""
    far = _lengths(points, weights, count, count)
    order[count] = order[0]
    least, best = np.inf, 0
    for i in range(count):
        cost = (far[order[i]] + far[order[i + 1]]) - edges[i]
        if cost < least:
            least, best = cost, i
    before, after = far[order[best]], far[order[best + 1]]
    for i in range(count, best + 1, -1):
        order[i], edges[i] = order[i - 1], edges[i - 1]
    order[best + 1], edges[best], edges[best + 1] = count, before, after


@kernel()
def _moves(tour: _Tour, i: int, count: int) -> Ints:
    """The ways to gain by replacing edge `i` and one of the first `count` edges.

    A move has the rows a, b, c, d, and trades the edges a-b and c-d for a-c and b-d. Both ways to
    rejoin two edges are tried, because later reversals change which of them keeps the tour whole.
    A gain within rounding error is left out, or rows with huge values could be reversed for ever.
    """
    rows, points, weights, edges = tour
    n, reach = len(rows), min(count + 1, len(rows))
    from_start = _lengths(points, weights, i, reach)
    from_end = _lengths(points, weights, (i + 1) % n, reach)
    moves, n_moves = np.empty((2 * count, 4), np.int64), 0
    for j in range(count):
        after, removed = j + 1 if j + 1 < n else 0, edges[i] + edges[j]
        enough = removed - max(_LEAST_GAIN / 2, _ROUNDING * removed)
        for c, d in ((j, after), (after, j)):
            if from_start[c] + from_end[d] < enough and 1 < abs(i - j) < n - 1:
                moves[n_moves, 0], moves[n_moves, 1] = rows[i], rows[(i + 1) % n]
                moves[n_moves, 2], moves[n_moves, 3] = rows[c], rows[d]
                n_moves += 1
    return moves[:n_moves].copy()


@kernel()
def _best_stretch(tour: _Tour, moves: Ints) -> tuple[int, int]:
    """The first and the last place of the stretch whose reversal gains most, or (0, 0)."""
    rows, points, weights, edges = tour
    n, place = len(rows), np.empty_like(rows)
    for i in range(n):
        place[rows[i]] = i
    slack = _ROUNDING * n * edges.max()  # This bounds the error of the running sum below.
    most, best = _LEAST_GAIN, (0, 0)
    for move in moves:
        a, b, c, d = place[move[0]], place[move[1]], place[move[2]], place[move[3]]
        if a - b in (1, 1 - n):
            a, b, c, d = b, a, d, c
        if b - a not in (1, 1 - n) or d - c not in (1, 1 - n):
            continue  # An edge is gone, or the move would now cut the tour in two.
        first, last = min(a, c) + 1, max(a, c)
        head = _length(points, weights, first - 1, last)
        tail = _length(points, weights, first, (last + 1) % n)
        if edges[a] + edges[c] - head - tail < most - slack:
            continue
        removed = edges[first - 1] + edges[first]
        for j in range(first + 1, last + 1):
            removed = (removed + edges[j]) - edges[j - 1]
        gain = (removed - head) - tail
        if gain > most or (gain == most and (first, last) < best):
            most, best = gain, (first, last)
    return best
