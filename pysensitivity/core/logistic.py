"""Logistic regression by iteratively reweighted least squares.

The start, the bounds and the stopping rule are those of the usual GLM algorithm. They are part of
the result: the fit at which it stops can be further than 1e-10 from the maximum of the likelihood.
"""

import math
from typing import NamedTuple

import numpy as np

from .jit import kernel
from .least_squares import COLLINEAR, orthogonalise
from .types import Floats

_EPSILON = 2.0**-52
_LARGEST_LOGIT = 30.0
_SETTLED = 1e-8
# Weights near 0 can leave little of a column that is not collinear.
_COLLINEAR_WHEN_WEIGHTED = 1e-11


class LogisticFit(NamedTuple):
    """The fitted logits η and probabilities μ, and the share `r2` of the deviance explained."""

    logits: Floats
    probabilities: Floats
    r2: float
    converged: bool


def fit_logistic(columns: Floats, y: Floats, counts: Floats, steps: int) -> LogisticFit:
    """Fit y, from 0 to 1, on the rows of `columns`, of which the first is the intercept.

    Observation i counts `counts[i]` times. If y is constant, `r2` is NaN.
    """
    return LogisticFit(*_iterate(columns, y, counts, steps))


@kernel()
def _iterate(
    columns: Floats, y: Floats, counts: Floats, steps: int
) -> tuple[Floats, Floats, float, bool]:
    k, n = columns.shape
    mu = (y + 0.5) / 2
    eta, slope = np.log(mu / (1 - mu)), mu * (1 - mu)
    deviance, converged = _deviance(y, mu, counts), False
    work, roots, kept = np.empty((k + 1, n)), np.empty(n), np.ones(k)
    for step in range(steps):
        for i in range(n):
            roots[i] = slope[i] * math.sqrt(counts[i] / (mu[i] * (1 - mu[i])))
            work[k, i] = roots[i] * (eta[i] + (y[i] - mu[i]) / slope[i])
        for j in range(k):
            for i in range(n):
                work[j, i] = kept[j] * roots[i] * columns[j, i]
        factor = orthogonalise(work, _COLLINEAR_WHEN_WEIGHTED if step else COLLINEAR)
        if not step:
            for j in range(k):
                kept[j] = factor[j, j] > 0
        _predict(columns, factor, eta)
        _invert_link(eta, mu, slope)
        previous, deviance = deviance, _deviance(y, mu, counts)
        converged = abs(deviance - previous) < _SETTLED * (abs(deviance) + 0.1)
        if converged:
            break
    null = _deviance(y, np.full(n, np.dot(counts, y) / counts.sum()), counts)
    return eta, mu, 1 - deviance / null if y.min() < y.max() else np.nan, converged


@kernel()
def _predict(columns: Floats, factor: Floats, eta: Floats) -> None:
    """Solve for the coefficients from the last to the first, and write the fit into `eta`."""
    k, n = columns.shape
    eta[:] = 0
    for j in range(k - 1, -1, -1):
        coefficient = factor[j, k] / factor[j, j] if factor[j, j] else 0.0
        for i in range(j):
            factor[i, k] -= coefficient * factor[i, j]
        for i in range(n):
            eta[i] += coefficient * columns[j, i]


@kernel()
def _invert_link(eta: Floats, mu: Floats, slope: Floats) -> None:
    """Write μ and dμ/dη, which are both kept away from 0, and μ from 1."""
    for i in range(len(eta)):
        if abs(eta[i]) > _LARGEST_LOGIT:
            odds, slope[i] = _EPSILON if eta[i] < 0 else 1 / _EPSILON, _EPSILON
        else:
            odds = math.exp(eta[i])
            slope[i] = odds / ((1 + odds) * (1 + odds))
        mu[i] = odds / (1 + odds)


@kernel()
def _deviance(y: Floats, mu: Floats, counts: Floats) -> float:
    total = 0.0
    for i in range(len(y)):
        if y[i] > 0:
            total += counts[i] * y[i] * math.log(y[i] / mu[i])
        if y[i] < 1:
            total += counts[i] * (1 - y[i]) * math.log((1 - y[i]) / (1 - mu[i]))
    return 2 * total
