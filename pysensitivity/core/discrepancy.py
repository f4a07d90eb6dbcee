"""The L² discrepancies of points in the unit cube (Hickernell, 1998).

Each has the square α − (2/n) Σ Π f(x) + (1/n²) Σ Σ Π g(x, x′), with products over the columns.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .types import Floats

_PAIRS_AT_ONCE = 1 << 14  # So many stay in the processor's cache.


class _Kernel(NamedTuple):
    """`g` takes the lower and the higher of two values. α is `sign` times `mean` to the power d."""

    mean: float
    f: Callable[[Floats], Floats]
    g: Callable[[Floats, Floats], Floats]
    sign: int = 1


DISCREPANCIES = {
    "C2": _Kernel(
        13 / 12,
        lambda x: 1 + np.abs(x - 0.5) / 2 - np.square(x - 0.5) / 2,
        lambda low, high: np.maximum(np.maximum(low + 0.5, 1.5 - high), 1),
    ),
    "L2": _Kernel(1 / 12, lambda x: x * (1 - x) / 2, lambda low, high: low * (1 - high)),
    "L2star": _Kernel(1 / 3, lambda x: (1 - x * x) / 2, lambda low, high: 1 - high),
    "M2": _Kernel(4 / 3, lambda x: (3 - x * x) / 2, lambda low, high: 2 - high),
    "S2": _Kernel(4 / 3, lambda x: 1 + 2 * x * (1 - x), lambda low, high: 2 * (1 + low - high)),
    "W2": _Kernel(4 / 3, np.zeros_like, lambda low, high: 1.25 + np.square(high - low - 0.5), -1),
}


def discrepancy(points: Floats, kind: str) -> float:
    """A block of rows meets itself, and each later row for two, so memory stays linear."""
    (n, d), (mean, f, g, sign) = points.shape, DISCREPANCIES[kind]
    columns, step, sums = np.ascontiguousarray(points.T), max(1, _PAIRS_AT_ONCE // n), []
    for start in range(0, n, step):
        product = np.ones((min(step, n - start), n - start))
        for x in columns[:, start:]:
            product *= g(np.minimum(x[:step, None], x), np.maximum(x[:step, None], x))
        sums.append(product[:, :step].sum() + 2 * product[:, step:].sum())
    square = sign * mean**d - 2 * f(points).prod(axis=1).mean() + math.fsum(sums) / n**2
    return math.sqrt(max(square, 0))
