"""Squared distances from a query to 32 points at once, and from 32 queries to a box.

Points are stored in *chunks*: arrays of shape (chunks, columns, LANES), padded with NaN.
`vectors.py` has these functions as vector instructions, which take their place. Those need parts
of numba that are not public, so these plain loops serve if a release of numba lacks them.
"""

from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np

from ..jit import kernel

LANE_BITS = 5
LANES = 1 << LANE_BITS


@kernel()
def _distance(centre: Any, low: Any, high: Any, metric: Any) -> float:
    """From `centre` to the box with the corners `low` and `high`, by a `ties.Metric`."""
    (columns, weights, n_real), total = metric, 0.0
    for j, column in enumerate(columns):
        term = (centre[j] - np.maximum(low[column], min(centre[j], high[column]))) ** 2
        total += weights[j] if j >= n_real and term > 0 else term
    return total


@kernel()
def points_within(
    points: Any, chunk: int, metric: Any, centres: Any, q: int, limit: float, out: Any
) -> int:
    """A bit for each point of a chunk within `limit` of query `q`. `out[q]` gets the distances.

    `centres` has a column for each query, and a row for each column of the metric.
    """
    bits = 0
    for lane in range(LANES):
        point = points[chunk, :, lane]
        out[q, lane] = _distance(centres[:, q], point, point, metric)
        bits |= int(out[q, lane] <= limit) << lane
    return bits


@kernel()
def queries_within(boxes: Any, box: int, metric: Any, centres: Any, limits: Any) -> int:
    """A bit for each query that is within its limit of one box."""
    bits, low, high = 0, boxes[box, :, 0], boxes[box, :, 1]
    for q in range(LANES):
        bits |= int(_distance(centres[:, q], low, high, metric) <= limits[q]) << q
    return bits


@kernel()
def next_above(values: Any, row: int, floor: float) -> float:
    """The smallest of `values[row]` that exceeds `floor`, or infinity."""
    least = np.inf
    for value in values[row]:
        least = value if floor < value < least else least
    return least


@kernel()
def lowest_bit(bits: int) -> int:
    """The position of the lowest bit that is set."""
    return int(np.log2(bits & -bits) + 0.5)


with suppress(ImportError, AttributeError):
    _vectors = import_module(".vectors", __package__)
    points_within, queries_within = _vectors.points_within, _vectors.queries_within
    next_above, lowest_bit = _vectors.next_above, _vectors.lowest_bit
