"""The game that `pmvd` shares out. `r2` has R² by subset, in bitmask order, and by sample."""

import numpy as np

from ...core.aggregation import proportional_potentials, proportional_value
from ...core.subsets import group_equal_rows
from ...core.types import Bools, Floats


def _last_gains(r2: Floats) -> Floats:
    """What each input adds to R² of all the others."""
    everyone = len(r2) - 1
    return r2[-1] - r2[everyone ^ (1 << np.arange(everyone.bit_length()))]


def needed_inputs(r2: Floats, least: float) -> Bools:
    """The inputs that are not null. Where R² is NaN all count, so that their parts are NaN too."""
    return ~(np.abs(_last_gains(r2)) < least)


def potentials(r2: Floats, needed: Bools) -> Floats:
    """The potentials of R's game on the `needed` inputs K: v(S) = R²(all) − R²(K − S).

    For a single input, R takes its gain over all the others, null ones included.
    """
    masks = np.zeros(1, np.int64)
    for i in np.flatnonzero(needed):
        masks = np.concatenate([masks, masks | 1 << i])
    game = r2[-1] - r2[masks[::-1]]
    if needed.sum() > 1:
        game[1 << np.arange(needed.sum())] = _last_gains(r2)[needed]
    return proportional_potentials(game)


def proportional_parts(r2: Floats, least: float) -> Floats:
    """The parts by input and by sample. Samples with the same null inputs are shared together."""
    needed = needed_inputs(r2, least)
    parts = np.zeros(needed.shape)
    for samples in group_equal_rows(needed.T):
        inputs = needed[:, samples[0]]
        parts[np.ix_(inputs, samples)] = proportional_value(potentials(r2[:, samples], inputs))
    return parts
