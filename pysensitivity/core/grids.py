"""Rows that form a grid: every combination of the columns' levels."""

import math
from collections.abc import Sequence

import numpy as np

from .types import Floats, Ints


def level_codes(values: Floats) -> Ints:
    """For each column, the number of each row's value among its distinct ones."""
    return np.array([np.unique(column, return_inverse=True)[1] for column in values.T])


def cells(codes: Ints) -> Ints:
    """A number for each row's combination of the levels in `codes` (columns, rows)."""
    numbers = np.zeros(codes.shape[1], np.int64)
    for column in codes:
        numbers = numbers * (column.max() + 1) + column
    return numbers


def is_full_grid(codes: Ints, levels: Sequence[int] | None = None) -> bool:
    """Whether all combinations are equally frequent. `levels` counts those of each column."""
    size, n = math.prod(levels or (codes.max(axis=1) + 1).tolist()), codes.shape[1]
    return size <= n and bool((np.bincount(cells(codes), minlength=size) == n / size).all())
