"""Gaussian-process regression with a Matérn kernel, and a length scale for each input.

The equations are those of Rasmussen and Williams, "Gaussian Processes for Machine Learning" (2006).
scikit-learn's regressor builds the kernel's derivative for each length as a matrix, which makes it
several times slower, and it reports a length at its bound through the process-wide warnings.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, lapack

from ..types import Floats

_VALUES_AT_ONCE = 1 << 15  # A block of this many kernel values stays in the processor's cache.
# The bounds are wide limits for standardised inputs, and were not tuned. The least nugget is what
# Cholesky's method needs in double precision.
_LENGTHS, _NUGGETS = (0.05, 1e4), (1e-12, 10.0)


def matern(first: Floats, second: Floats) -> Floats:
    """The Matérn 5/2 correlations (4.17) of points that are in units of their length scales."""
    distances = _distances(first, second)
    found = distances / 3
    found += 1
    found *= distances
    found += 1
    found *= np.exp(np.negative(distances, out=distances), out=distances)
    return found


def _distances(first: Floats, second: Floats) -> Floats:
    """√5 times the distances, whose squares come from one product of matrices."""
    left = np.column_stack([first, np.square(first).sum(axis=1), np.ones(len(first))])
    right = np.vstack([-2 * second.T, np.ones(len(second)), np.square(second).sum(axis=1)])
    squares = left @ (5 * right)
    return np.sqrt(np.abs(squares, out=squares), out=squares)


@dataclass(frozen=True, eq=False)
class Kernel:
    """The Matérn correlation, plus a `nugget` of noise at each point."""

    lengths: Floats
    nugget: float

    def root(self, points: Floats) -> Floats:
        """The lower Cholesky factor of the correlations of the points, nugget included."""
        return _root(matern(points / self.lengths, points / self.lengths), self.nugget)

    def fit(self, points: Floats, y: Floats) -> "Kriging":
        weights = cho_solve((self.root(points), True), y - y.mean(), check_finite=False)
        return Kriging(self.lengths, points / self.lengths, weights, float(y.mean()))


@dataclass(frozen=True, eq=False)
class Kriging:
    """The posterior mean (2.25)."""

    lengths: Floats
    centres: Floats
    weights: Floats
    mean: float

    def __call__(self, points: Floats) -> Floats:
        step = max(_VALUES_AT_ONCE // len(self.centres), 64)
        blocks = np.split(points / self.lengths, range(step, len(points), step))
        return np.concatenate([matern(x, self.centres) @ self.weights for x in blocks]) + self.mean


def tune_kernel(points: Floats, y: Floats) -> Kernel:
    """The kernel of greatest likelihood. The search starts from a smooth one with little noise."""
    from scipy.optimize import minimize

    d, y = points.shape[1], y - y.mean()
    best = minimize(
        _deviance,
        np.log([2 * np.sqrt(d)] * d + [5e-3]),
        (points, y / (y.std() or 1)),
        method="L-BFGS-B",
        jac=True,
        bounds=np.log([_LENGTHS] * d + [_NUGGETS]),
        options={"maxfun": 40, "ftol": 1e-4},
    )
    return Kernel(np.exp(best.x[:-1]), float(np.exp(best.x[-1])))


def _deviance(logarithms: Floats, points: Floats, y: Floats) -> tuple[float, Floats]:
    """−2 log likelihood (5.8) for each row, at the best variance, and its gradient (5.9)."""
    n, scaled, nugget = len(y), points / np.exp(logarithms[:-1]), np.exp(logarithms[-1])
    distances = _distances(scaled, scaled)
    decay = np.exp(-distances)
    slopes = (1 + distances) * decay
    root = _root(slopes + np.square(distances) / 3 * decay, nugget)
    weights = cho_solve((root, True), y, check_finite=False)
    variance, inverse = max(y @ weights / n, 1e-300), lapack.dpotri(root, lower=True)[0]
    inner = inverse + np.tril(inverse, -1).T - np.outer(weights, weights / variance)
    slopes *= inner
    by_length = 10 / 3 * (slopes.sum(axis=1) @ scaled**2 - (scaled * (slopes @ scaled)).sum(axis=0))
    value = np.log(variance) + 2 * np.log(root.diagonal()).mean()
    return float(value), np.append(by_length, nugget * inner.trace()) / n


def _root(correlations: Floats, nugget: float) -> Floats:
    """Cholesky's factor. Where rounding defeats it, the nugget grows until it succeeds."""
    while True:
        root, failed = lapack.dpotrf(correlations + nugget * np.eye(len(correlations)), lower=True)
        if not failed or nugget > 1:
            return np.asarray(root)
        nugget *= 10
