"""A full factorial is a whole population, not a sample, so its effects can be computed exactly."""

from functools import partial

import numpy as np

from ..core.elements import Elements, from_subsets
from ..core.grids import cells, is_full_grid, level_codes
from ..core.players import Players
from ..core.subsets import members
from ..core.terms import exact_residual
from ..core.types import Floats, Ints
from ..validation.outputs import Centred
from .many_outputs import by_blocks, output_blocks

_MOST_WORK = 1 << 29


def factorial_codes(values: Floats, y: Floats) -> Ints | None:
    """The levels, numbered from 0, if every combination is equally frequent and has one output."""
    codes = level_codes(values)
    if len(values) << len(codes) > _MOST_WORK or not is_full_grid(codes):
        return None
    return codes if (exact_residual(y, cells(codes)) <= 1e-20 * y.var(axis=0)).all() else None


def enumerated(
    codes: Ints, players: Players, centred: Centred, weights: Floats | None = None
) -> Elements:
    """The exact estimates for rows with these levels, which may have unequal `weights`."""
    blocks = output_blocks(centred.varying, 3 << players.count)
    return by_blocks(partial(_exact_elements, codes, players, weights), centred.y, blocks)


def _exact_elements(codes: Ints, players: Players, weights: Floats | None, y: Floats) -> Elements:
    """Every E_u of a population that has every combination of the levels, with no error."""
    p = players.count
    elements = np.zeros((2**p, 3, y.shape[1]))
    for mask in range(1, 2**p):
        frozen = players.columns(~members(mask, p))
        elements[mask, 0] = exact_residual(y, cells(codes[frozen]), weights)
    return from_subsets(elements, elements[-1].copy())
