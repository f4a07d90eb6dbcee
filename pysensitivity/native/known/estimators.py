"""The table of the estimators for a known distribution."""

from typing import Literal

import numpy as np

from ..method import DOUBLE_MC, PICK_FREEZE
from .coupled import Coupled
from .emulator import EmulatorDesign
from .estimator import KnownEstimator, Request
from .paper import PaperEstimator

EstimatorName = Literal["coupled", "emulator", "double_mc", "pick_freeze"]

_COUPLED, _EMULATOR, _DOUBLE_MC = Coupled(), EmulatorDesign(), PaperEstimator(DOUBLE_MC)
ESTIMATORS: dict[str, KnownEstimator] = {
    estimator.name: estimator
    for estimator in (_COUPLED, _EMULATOR, _DOUBLE_MC, PaperEstimator(PICK_FREEZE))
}
_FEW_RUNS = 1024  # The indicator of an event tells Monte-Carlo next to nothing in so few.


def default_estimator(request: Request) -> KnownEstimator:
    """The coupled estimator if it can be. Noise, or inputs that only sample, need the emulator."""
    if request.noise or not request.inputs.conditions:
        return _EMULATOR
    plain = request.aggregation is None and request.regressor is None
    if plain and request.event is not None and (request.budget or np.inf) <= _FEW_RUNS:
        return _EMULATOR
    return _COUPLED if request.inputs.transforms and request.aggregation != "subset" else _DOUBLE_MC
