"""The design for the emulator: every run goes to one evenly spread sample."""

from collections.abc import Iterator

import numpy as np

from ...core.elements import ALL_SUBSETS_UP_TO, Elements
from ...core.players import Players
from ...core.types import Floats
from ...distributions.protocol import CheckedInputs
from ...errors import warn
from ..emulator.analysis import emulate
from ..emulator.fitting import LEAST_RUNS, Training
from ..emulator.input_space import InputSpace
from ..method import Method
from .estimator import KnownEstimator, Request, Runs
from .plan import Plan

_RUNS_PER_INPUT = 32
_LEAST_BY_DEFAULT = 256


class EmulatorDesign(KnownEstimator):
    """The `counts` of its plan are those of distinct points, and of points that may repeat."""

    name, emulates = "emulator", True
    advice_on_failed_runs = (
        " Or pass only the good rows of .design.X and .y to "
        "shapley_effects_from_data(X, y, inputs=inputs)."
    )

    def budget(self, request: Request) -> int:
        return request.budget or max(_LEAST_BY_DEFAULT, _RUNS_PER_INPUT * request.inputs.d)

    def method(self, request: Request) -> Method:
        if request.allocated:
            raise ValueError('allocation has no meaning for estimator="emulator". Leave it out.')
        if request.aggregation is not None:
            warn('aggregation has no effect on estimator="emulator". Leave it out.')
        if self.budget(request) < LEAST_RUNS:
            space = InputSpace(request.inputs, 0)
            if request.noise or space.combinations > self.budget(request):
                raise ValueError(
                    f"budget={request.budget} is too small to fit and test an emulator; the "
                    f"smallest that works is budget={LEAST_RUNS}."
                )
        return emulator_method(request.players.count)

    def plans(
        self,
        method: Method,
        request: Request,
        budget: int,
        rng: np.random.Generator,
        variances: Floats | None = None,
    ) -> list[Plan]:
        seed, counts = int(rng.integers(2**53)), [0, budget]
        if not request.noise:
            counts = [len(InputSpace(request.inputs, seed).distinct_points(budget)), 0]
        return [Plan(method, np.array(counts), None, seed)]

    def points(self, plan: Plan, inputs: CheckedInputs, players: Players) -> Iterator[Floats]:
        space = InputSpace(inputs, plan.seed)
        yield space.distinct_points(plan.runs) if plan.counts[0] else space.points(plan.runs)

    def estimates(self, runs: Runs) -> Elements:
        assert runs.X is not None
        assert runs.inputs is not None
        training = Training(
            X=runs.X,
            centred=runs.centred,
            space=InputSpace(runs.inputs, runs.plans[0].seed),
            regressor=runs.regressor,
            noise=runs.noise,
            progress=runs.progress,
        )
        return emulate(training, runs.players, np.random.default_rng([runs.plans[0].seed, 2]))


def emulator_method(p: int) -> Method:
    return Method(EmulatorDesign.name, "subset" if p <= ALL_SUBSETS_UP_TO else "permutation", p)
