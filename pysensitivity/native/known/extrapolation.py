"""The error that an emulator makes beyond the range of its runs, where no residual can show it.

It is judged by how far each player's part moves if the emulator is held constant there.
"""

import math

import numpy as np

from ...core.elements import Elements, weighted_sum
from ...core.fitting.expansion import Expansion
from ...core.fitting.independent import interaction_variances, shared_equally
from ...core.fitting.learners import Function, held_constant
from ...core.players import Players
from ...core.types import Floats
from .free_runs import FEW_RUNS, FreeRuns
from .input_space import InputSpace

_LEAST_DEVIATIONS = 16
# Beyond the runs, a fit's error grows fast. One that misses this share of the variance among them
# is not believed there at all, and a closer one in proportion to its residuals.
_UNTRUSTED_MISFIT = 1e-5


def extrapolated_parts(
    function: Function, X: Floats, space: InputSpace, players: Players, rng: np.random.Generator
) -> Floats:
    """What each player's part (players, 1) owes to the function's course beyond the runs `X`."""
    if space.independent and isinstance(function, Expansion):
        columns, whole = interaction_variances(function, space.laws)
        inside = interaction_variances(function, space.laws_within(X))[1]
        return shared_equally(players.holding(columns), (whole - inside)[:, None])
    free = FreeRuns(space, players, FEW_RUNS // 2, rng)
    both = free.outputs(function, held_constant(function, X))
    return free.estimates(*np.hsplit(both, 2)).parts[:, 0]


def with_extrapolation_error(own: Elements, extrapolated: Floats, misfit: Floats) -> Elements:
    """An emulator's `own` estimates, with an independent error in each player's part."""
    p = len(extrapolated)
    # The copies of each deviation give Student's interval its degrees of freedom.
    copies = math.ceil(_LEAST_DEVIATIONS / p)
    sizes = extrapolated * np.sqrt(np.minimum(misfit / _UNTRUSTED_MISFIT, 1) / copies)
    pattern = np.hstack([np.zeros((p, 1)), np.tile(np.eye(p), copies)])
    parts = pattern[..., None] * sizes[:, None]
    elements = np.tensordot(own.subsets, parts, 1)
    return weighted_sum([own, Elements(parts, elements, elements[-1], [p * copies])], [1, 1])
