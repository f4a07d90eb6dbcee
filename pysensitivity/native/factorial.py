"""A full factorial is a whole population, not a sample, so its effects can be computed exactly."""

import math
from functools import partial

import numpy as np

from ..core.elements import exact_residual
from ..core.players import Players
from ..core.subsets import members
from ..core.types import Floats, Ints
from ..validation.outputs import Centred
from .estimates import Estimates, from_subsets
from .many_outputs import by_blocks, output_blocks

_MOST_WORK = 1 << 29


def factorial_codes(values: Floats, y: Floats) -> Ints | None:
    """The levels, numbered from 0, if every combination is equally frequent and has one output."""
    codes = level_codes(values)
    n, combinations = len(values), math.prod((codes.max(axis=1) + 1).tolist())
    if combinations > n or n << len(codes) > _MOST_WORK:
        return None
    cells = _cells(codes)
    if (np.bincount(cells, minlength=combinations) != n / combinations).any():
        return None
    return codes if (exact_residual(y, cells) <= 1e-20 * y.var(axis=0)).all() else None


def level_codes(values: Floats) -> Ints:
    """For each column, the number of each row's value among its distinct ones."""
    return np.array([np.unique(column, return_inverse=True)[1] for column in values.T])


def enumerated(
    codes: Ints, players: Players, centred: Centred, weights: Floats | None = None
) -> Estimates:
    """The exact estimates for rows with these levels, which may have unequal `weights`."""
    blocks = output_blocks(centred.varying, 3 << players.count)
    return by_blocks(partial(_exact_elements, codes, players, weights), centred.y, blocks)


def _exact_elements(codes: Ints, players: Players, weights: Floats | None, y: Floats) -> Estimates:
    """Every E_u of a population that has every combination of the levels, with no error."""
    p = players.count
    elements = np.zeros((2**p, 3, y.shape[1]))
    for mask in range(1, 2**p):
        frozen = players.columns(~members(mask, p))
        elements[mask, 0] = exact_residual(y, _cells(codes[frozen]), weights)
    return from_subsets(elements, elements[-1].copy())


def _cells(codes: Ints) -> Ints:
    cells = np.zeros(codes.shape[1], np.int64)
    for column in codes:
        cells = cells * (column.max() + 1) + column
    return cells
