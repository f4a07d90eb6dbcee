"""A short closed tour through a sample. Time is quadratic in the rows, memory linear."""

import math

import numpy as np

from .jit import kernel
from .types import Floats, Ints

_SLICE_WORK = 1 << 26  # differences between two chances for Ctrl-C


def short_tour(values: Floats, weights: Floats, start: Ints) -> Ints:
    """Improve the tour `start` until no exchange of two edges shortens it (2-opt).

    A column of `values` with weight 0 is real; any other is categorical, and adds its weight to
    the squared distance where two rows differ.
    """
    tour, points = start.copy(), np.ascontiguousarray(values[start])
    step = max(1, _SLICE_WORK // points.size)
    improved = True
    while improved:
        passes = range(0, len(tour), step)
        improved = sum(_exchange(points, weights, tour, i, i + step) for i in passes) > 0
    return tour


@kernel(inline=True)
def _length(points: Floats, weights: Floats, a: int, b: int) -> float:
    total = 0.0
    for j in range(len(weights)):
        gap = points[a, j] - points[b, j]
        total += weights[j] * (gap != 0.0) if weights[j] else gap * gap
    return math.sqrt(total)


@kernel()
def _exchange(points: Floats, weights: Floats, tour: Ints, start: int, stop: int) -> int:
    """Exchange each edge from `start` to `stop` with its best partner; count the exchanges."""
    n, exchanges = len(tour), 0
    edges = np.empty(n)
    for i in range(n):
        edges[i] = _length(points, weights, i, (i + 1) % n)
    for i in range(start, min(stop, n)):
        best, partner = 0.0, -1
        for j in range(n):
            gain = (edges[i] + edges[j]) * (1 - 1e-12) - _length(points, weights, i, j)
            if gain > best and j != i:
                gain -= _length(points, weights, (i + 1) % n, (j + 1) % n)
                if gain > best:
                    best, partner = gain, j
        if partner < 0:
            continue
        exchanges += 1
        left, right = min(i, partner) + 1, max(i, partner)
        for offset in range((right - left + 1) // 2):
            a, b = left + offset, right - offset
            tour[a], tour[b] = tour[b], tour[a]
            for j in range(len(weights)):
                points[a, j], points[b, j] = points[b, j], points[a, j]
        for a in range(left - 1, right + 1):
            edges[a] = _length(points, weights, a, (a + 1) % n)
    return exchanges
