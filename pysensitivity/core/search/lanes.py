"""Squared distances to 32 points or boxes at once.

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
def boxes_within(
    low: Any, high: Any, chunk: int, metric: Any, limit: float, out: Any, slot: int
) -> int:
    """Put the squared distances to a chunk in `out[slot]`; return a bit for each within `limit`.

    `metric` is (columns, weights, n_real, query). The first `n_real` columns add their squared
    difference from `query`, and the others add their weight where they differ from it.
    """
    (columns, weights, n_real, query), bits = metric, 0
    for lane in range(LANES):
        total = 0.0
        for j, column in enumerate(columns):
            nearest = np.maximum(low[chunk, column, lane], min(query[j], high[chunk, column, lane]))
            term = (query[j] - nearest) ** 2
            total += weights[j] if j >= n_real and term > 0 else term
        out[slot, lane] = total
        bits |= int(total <= limit) << lane
    return bits


@kernel()
def points_within(points: Any, chunk: int, metric: Any, limit: float, out: Any) -> int:
    """As `boxes_within`, for points, writing to `out[0]`."""
    return boxes_within(points, points, chunk, metric, limit, out, 0)


@kernel()
def next_above(values: Any, floor: float) -> float:
    """The smallest of `values[0]` that exceeds `floor`, or infinity."""
    least = np.inf
    for value in values[0]:
        least = value if floor < value < least else least
    return least


@kernel()
def lowest_bit(bits: int) -> int:
    """The position of the lowest bit that is set."""
    return int(np.log2(bits & -bits) + 0.5)


with suppress(ImportError, AttributeError):
    _vectors = import_module(".vectors", __package__)
    boxes_within, points_within = _vectors.boxes_within, _vectors.points_within
    next_above, lowest_bit = _vectors.next_above, _vectors.lowest_bit
