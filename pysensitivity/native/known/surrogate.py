"""A surrogate of the model as a control variate, fitted on one half and corrected on the other."""

from functools import partial

import numpy as np

from ...core.elements import Elements, weighted_sum
from ...core.fitting.learners import Function
from ...core.types import Floats, Ints
from ...views.progress import counted, progress_bar
from ..emulator.regressors import learner_for
from ..many_outputs import output_blocks, side_by_side
from .estimator import Runs
from .monte_carlo import SURROGATE_RUNS, MonteCarlo, table_size
from .plan import joined, split_by_plan, stacked


def with_surrogate(sampler: MonteCarlo, runs: Runs) -> Elements:
    size = max(4 * table_size(runs.plans[0].method), SURROGATE_RUNS * len(runs.centred.y))
    blocks = output_blocks(runs.centred.varying, size)
    fitted = ((block, _cross_fitted(sampler, runs, block)) for block in blocks)
    return side_by_side(fitted, len(runs.centred.varying))


def _cross_fitted(sampler: MonteCarlo, runs: Runs, outputs: Ints) -> Elements:
    """W(surrogate) on a large design of its own, plus W(model) − W(surrogate) on unseen runs.

    The even plans form one half and the odd ones the other. The sum is unbiased for any surrogate,
    and the better it is, the less variance is left.
    """
    assert runs.X is not None
    assert runs.inputs is not None
    plans, inputs, total = runs.plans, runs.inputs, len(runs.centred.y)
    X, y = split_by_plan(runs.X, plans), split_by_plan(runs.centred.y[:, outputs], plans)
    if plans[0].orders is not None and len(plans) > 2:
        plans = [joined(plans[half::2]) for half in (0, 1)]
        X, y = ([np.vstack(rows[half::2]) for half in (0, 1)] for rows in (X, y))
    rng = np.random.default_rng([plans[0].seed, 2**32])
    designs = [sampler.plan(plans[0].method, SURROGATE_RUNS * total, inputs.d, rng) for _ in "12"]
    stages, weights = [], []
    with progress_bar(sum(x.runs for x in designs), "surrogate runs", runs.progress) as bar:
        for half, large in enumerate(designs):
            seen, seed = slice(1 - half, None, 2), int(rng.integers(2**31))
            points, fits = np.vstack(X[seen]), []
            for j, target in zip(outputs, np.vstack(y[seen]).T, strict=True):
                units = (runs.centred.scale[j], runs.centred.offset[j])
                # Any fit leaves the estimate unbiased, and a seed must keep its numbers. So the
                # regressor gets the model's own outputs only if it refuses centred ones.
                learner = learner_for(
                    runs.regressor, points, target, units, inputs.names, seed, np.inf
                )
                fits.append(learner(points, target))
            fitted = partial(_columns, fits)
            for k in range(half, len(plans), 2):
                stages.append(sampler.summarise(plans[k], y[k], fitted(X[k])))
                weights.append(plans[k].runs / total)
            blocks = counted(sampler.points(large, inputs, runs.players), bar)
            stages.append(sampler.summarise(large, stacked(map(fitted, blocks), large.runs)))
            weights.append(sum(plan.runs for plan in plans[half::2]) / total)
    return weighted_sum(stages, weights)


def _columns(functions: list[Function], X: Floats) -> Floats:
    return np.column_stack([function(X) for function in functions])
