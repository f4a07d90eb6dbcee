"""The default for a sample: each element is the mean squared residual of a regression."""

from dataclasses import replace

import numpy as np

from ...core.elements import Fit
from ...core.types import Bools, Floats, Ints
from ...errors import warn
from ...validation import diagnostics
from ..factorial import factorial_codes
from ..method import Method
from ..remarks import shares
from ..subset_tables import count_subsets, lists_subsets
from .estimator import Answer, Observed, Sample, SampleEstimator
from .evidence import LEAST_ROWS, read_rows, refuse_scant_evidence, too_few
from .fitted_elements import APART_UP_TO, LARGE_MISFIT, regress

_MOST_LEVELS = 10  # A numeric column with more is not taken for a factor of a factorial.
# These rough CPU seconds were measured on one core: for a residual, and for a cell in a fit.
_RESIDUAL, _CELL, _LONG = 2.5e-8, 3e-5, 600


class Regression(SampleEstimator):
    name = "regression"
    takes = ("categorical", "weights", "clusters", "serial", "missing")

    def check(self, sample: Sample) -> None:
        refuse_scant_evidence(sample)
        n, counts = len(sample.table.values), sample.options.weights
        total = n if counts is None or sample.options.weights_type == "sampling" else counts.sum()
        if total < LEAST_ROWS and _factorial(sample, np.zeros((n, 1))) is None:
            raise ValueError(too_few(f"X has too few rows: {n}."))

    def estimate(self, sample: Sample, observed: Observed) -> Answer:
        table, (outputs, centred, _) = sample.table, observed
        noise, players, count = sample.options.noise, sample.players, int(centred.varying.sum())
        _warn_if_long(len(table.values), len(table.names), players.count, count)
        diagnostics.warn_of_sample(table, sample.distinct, outputs.values, neighbours=False)
        levelled = sample.categorical | (sample.distinct <= _MOST_LEVELS)
        if levelled.all() and (codes := _factorial(sample, centred.y)) is not None:
            return Answer.of_factorial(codes, sample.players, centred)
        rows, notes = read_rows(sample, centred.y.T)
        regressed = regress(rows, sample.categorical, players, noise, sample.rng, sample.workers)
        assert regressed.elements.fit is not None
        notes += _judge(regressed.elements.fit, noise, regressed.lacking, centred.varying)
        aggregation = "subset" if lists_subsets(players.count, count) else "permutation"
        method = Method(self.name, aggregation, players.count)
        return Answer(method, replace(regressed.elements, notes=notes))


def _factorial(sample: Sample, y: Floats) -> Ints | None:
    """The levels of a full factorial, unless the options say that the rows are a sample."""
    options = sample.options
    unequal = options.weights is not None and np.ptp(options.weights) > 0
    if unequal or options.serial or options.clusters is not None:
        return None
    return factorial_codes(sample.table.values, y)


def _warn_if_long(rows: int, columns: int, p: int, outputs: int) -> None:
    fitting = _CELL * min(rows, 100_000) * columns * min(outputs, APART_UP_TO)
    if (seconds := fitting + _RESIDUAL * rows * outputs * count_subsets(p, rows, outputs)) > _LONG:
        warn(
            f"{rows:,} rows, {p} inputs and {outputs:,} outputs will take roughly "
            f"{seconds / 60:,.0f} minutes of CPU time. To be done sooner, stop this call, and pass "
            "fewer outputs or a random sample of the rows, or put inputs into groups."
        )


def _judge(fit: Fit, noise: bool, lacking: bool, outputs: Bools) -> list[str]:
    """Warn of a poor fit, and say how far the intervals can be trusted."""
    misfit, allowance = fit.misfit[outputs], fit.allowance[outputs]
    if not noise and (misfit > LARGE_MISFIT).any():
        explained = shares(100 * np.maximum(1 - misfit, 0), "{:.0f}%")
        warn(
            f"X explains only about {explained} of the variance of y in the regression. Either y "
            "has noise: then pass noise=True. Or it is a function that is hard to fit, such as one "
            "with jumps: then add rows. The effects share what was explained, and the intervals "
            "are widened for the rest, but may still miss the truth."
        )
    elif lacking:
        warn(
            "The regression missed part of what X explains: neighbouring rows have similar "
            "residuals. y may have jumps or fine detail, or the rows may not be independent. The "
            "intervals are widened, but may still miss the truth. Add rows."
        )
    if (allowance > 0).any():
        return ["The intervals allow for sampling error, and for effects that the fit may lack."]
    return ["The intervals allow for sampling error."]
