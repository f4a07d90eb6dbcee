"""A surrogate of the model as a control variate, fitted on one half and corrected on the other."""

from typing import TYPE_CHECKING

import numpy as np

from ...core.elements import Elements, weighted_sum
from ...core.types import Ints
from ...views.progress import counted, progress_bar
from .estimator import Runs
from .plan import split_by_plan, stacked
from .regressors import FittedRegressors

if TYPE_CHECKING:
    from .monte_carlo import MonteCarlo

FREE_RUNS = 10
"""Each half's surrogate is run on a design this many times as large as the whole real one."""


def cross_fitted(estimator: "MonteCarlo", runs: Runs, outputs: Ints) -> Elements:
    """W(surrogate) on a large free design, plus W(model) − W(surrogate) on runs it has not seen.

    The even plans form one half and the odd ones the other. The sum is unbiased for any surrogate,
    and the better it is, the less variance is left.
    """
    assert runs.X is not None
    assert runs.inputs is not None
    plans, inputs, total = runs.plans, runs.inputs, len(runs.y)
    X, y = split_by_plan(runs.X, plans), split_by_plan(runs.y[:, outputs], plans)
    units = (runs.scale[outputs], runs.offset[outputs])
    rng = np.random.default_rng([plans[0].seed, 2**32])
    free_plans = [estimator.plan(plans[0].method, FREE_RUNS * total, inputs.d, rng) for _ in "12"]
    stages, weights = [], []
    with progress_bar(
        sum(free.runs for free in free_plans), "surrogate runs", runs.progress
    ) as bar:
        for half, free in enumerate(free_plans):
            seen, seed = slice(1 - half, None, 2), int(rng.integers(2**31))
            data = (np.vstack(X[seen]), np.vstack(y[seen]))
            fitted = FittedRegressors(runs.regressor, *data, *units, inputs.names, seed)
            for k in range(half, len(plans), 2):
                stages.append(estimator.summarise(plans[k], y[k], fitted(X[k])))
                weights.append(plans[k].runs / total)
            blocks = counted(estimator.points(free, inputs, runs.players), bar)
            stages.append(estimator.summarise(free, stacked(map(fitted, blocks), free.runs)))
            weights.append(sum(plan.runs for plan in plans[half::2]) / total)
    return weighted_sum(stages, weights)
