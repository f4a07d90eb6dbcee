"""A full factorial is a whole population, not a sample, so its effects can be computed exactly."""

import math

import numpy as np

from ..core.elements import exact_residual
from ..core.subsets import members
from ..core.types import Floats, Ints
from .estimates import Estimates, from_subsets

_MOST_WORK = 1 << 29


def factorial_codes(values: Floats, y: Floats) -> Ints | None:
    """The levels, numbered from 0, if every combination is equally frequent and has one output."""
    codes = np.array([np.unique(column, return_inverse=True)[1] for column in values.T])
    n, combinations = len(values), math.prod((codes.max(axis=1) + 1).tolist())
    if combinations > n or n << len(codes) > _MOST_WORK:
        return None
    cells = _cells(codes)
    if (np.bincount(cells, minlength=combinations) != n / combinations).any():
        return None
    return codes if (exact_residual(y, cells) <= 1e-20 * y.var(axis=0)).all() else None


def enumerated(codes: Ints, y: Floats) -> Estimates:
    """Every E_u, with no error."""
    p = len(codes)
    elements = np.zeros((2**p, 3, y.shape[1]))
    for mask in range(1, 2**p):
        elements[mask, 0] = exact_residual(y, _cells(codes[~members(mask, p)]))
    return from_subsets(elements, elements[-1].copy())


def _cells(codes: Ints) -> Ints:
    cells = np.zeros(codes.shape[1], np.int64)
    for column in codes:
        cells = cells * (column.max() + 1) + column
    return cells
