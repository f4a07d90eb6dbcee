"""A small neural network, for what lies across the axes: ridges, peaks and switches.

It has one layer of tanh units. It is fitted by the Levenberg-Marquardt method, with a Gaussian
prior whose variance for each input is tuned by MacKay's evidence approximation. So it needs no
rows for validation, and ignores the inputs that do not matter.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from ..types import Bools, Floats
from .linear import inverse_root

# In trials on ten models, more units or steps than these lowered no error by much.
_UNITS, _STEPS = (4, 8, 16, 28), 60
_ROWS_FOR_UNIT = 25
_GAIN = 3.0  # A step or a size must lower Akaike's criterion by this much for each 1,000 rows.


@dataclass(frozen=True, eq=False)
class Network:
    """Σ height × tanh(slopes · z), where z (inputs + 1, rows) ends with a row of ones."""

    slopes: Floats
    heights: Floats

    def __call__(self, z: Floats) -> Floats:
        return self.heights @ np.tanh(self.slopes @ z)

    def given(self, moments: Floats, known: Bools) -> "Network":
        """Its conditional mean given the `known` inputs, if z is normal with these second moments.

        A unit's argument is then normal, with some mean m and variance s². Since tanh is nearly a
        normal distribution function, the unit's mean is nearly tanh(m / √(1 + π s² / 2)).
        """
        known, slopes = np.append(known, True), np.zeros_like(self.slopes)
        inner = moments[known][:, known] + 1e-9 * np.eye(known.sum())
        slopes[:, known] = np.linalg.solve(inner, moments[known] @ self.slopes.T).T
        rest = self.slopes - slopes
        variances = np.abs((rest @ moments * rest).sum(axis=1, keepdims=True))
        return Network(slopes / np.sqrt(1 + np.pi / 2 * variances), self.heights)

    def roughly(self, z: NDArray[np.float32]) -> NDArray[np.float32]:
        """Its values in single precision, which is several times as fast."""
        units = self.slopes.astype(np.float32) @ z
        return self.heights.astype(np.float32) @ np.tanh(units, out=units)


class Trained(NamedTuple):
    """`freedom` counts the parameters that the rows determine, and `criterion` is Akaike's.

    `linear` has the coefficients of the terms beside the network. `precisions` has those of the
    prior: one for the slopes of each input, and then one for the heights.
    """

    network: Network
    linear: Floats
    precisions: Floats
    freedom: float
    criterion: float


def fit_network(
    z: Floats, beside: Floats, y: Floats, roots: Floats, size: float, rival: float, grow: bool
) -> Trained:
    """If asked to `grow`, add units until they do not help, or cannot reach the `rival` criterion.

    The terms `beside` it (terms, rows) enter linearly. The rows are worth `size` observations.
    Those terms and `y`, which has the variance 1, come scaled by the `roots` of the weights.
    """
    problem, rng = _Problem(z, beside, y, roots, size), np.random.default_rng(0)
    empty = Network(np.empty((0, len(z))), np.empty(0))
    best = Trained(empty, np.zeros(len(beside)), np.ones(len(z) + 1), 0, np.inf)
    for units in _UNITS if grow else _UNITS[:1]:
        more = units - len(best.network.heights)
        spreads = best.precisions[:-1] ** -0.5 if units > _UNITS[0] else (len(z) - 1) ** -0.5
        slopes = np.vstack([best.network.slopes, rng.normal(0, spreads, (more, len(z)))])
        heights = np.append(best.network.heights, rng.normal(0, 0.01, more))
        trial = problem.train(best._replace(network=Network(slopes, heights)))
        gain = best.criterion - trial.criterion
        best = trial if gain > 0 else best
        hopeless = best.criterion - 2 * gain > rival
        if gain < problem.least_gain or hopeless or 2 * units * _ROWS_FOR_UNIT > size:
            break
    return best


class _Problem:
    """Penalised least squares. The parameters are the slopes, the heights and the linear ones."""

    def __init__(self, z: Floats, beside: Floats, y: Floats, roots: Floats, size: float) -> None:
        self._z, self._beside, self._y, self._roots = (
            np.ascontiguousarray(x, np.float32) for x in (z, beside, y, roots)
        )
        self._size, self.least_gain = size, _GAIN * max(size / 1000, 1)

    def train(self, start: Trained) -> Trained:
        count, d = start.network.slopes.shape
        theta = np.concatenate([start.network.slopes.ravel(), start.network.heights, start.linear])
        groups = np.r_[np.tile(np.arange(d), count), [d] * count, [d + 1] * len(start.linear)]
        precisions, history = np.append(start.precisions, 1), list[float]()
        units, residuals = self._evaluate(theta, count)
        damping, freedom = 0.03 * float(self._roots @ self._roots), 0.0
        # A new network has fitted nothing yet, so its residuals overstate the noise.
        noise = _squares(residuals) / self._size * (1 if start.freedom else 0.3)
        for step in range(_STEPS):
            jacobian = self._jacobian(theta, units)
            gram, cross = (jacobian @ jacobian.T).astype(float), jacobian @ residuals
            if step > 4 and step % 3 == 2:
                # The added share of the diagonal outweighs the rounding of single precision.
                ridge = precisions[groups] * noise + 1e-5 * gram.diagonal() + 1e-12
                determined = 1 - ridge * np.square(inverse_root(gram + np.diag(ridge))).sum(axis=0)
                freedom, squares = float(determined.sum()), _squares(residuals)
                noise = squares / max(self._size - freedom, 1)
                tuned = (np.bincount(groups, determined) + 0.5) / (
                    np.bincount(groups, theta**2) + 1e-3
                )
                precisions[:-1] = np.clip(tuned[:-1], 1e-3, 1e3)
                history.append(self._size * np.log(squares) + 2 * freedom)
                if len(history) > 3 and history[-4] - history[-1] < self.least_gain / 3:
                    break
            ridge = precisions[groups] * noise
            loss = _squares(residuals) + ridge @ theta**2
            for _ in range(8):
                root, failed = lapack.dpotrf(gram + np.diag(ridge + damping), lower=True)
                if not failed:
                    moved = theta + lapack.dpotrs(root, cross - ridge * theta, lower=True)[0]
                    trial = self._evaluate(moved, count)
                    if _squares(trial[1]) + ridge @ moved**2 < loss:
                        theta, (units, residuals), damping = moved, trial, damping / 3
                        break
                damping *= 4
        slopes, heights, linear = np.split(theta, [count * d, count * (d + 1)])
        network = Network(slopes.reshape(count, d), heights)
        return Trained(network, linear, precisions[:-1], freedom, history[-1])

    def _evaluate(self, theta: Floats, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """The values of the units, and the residuals."""
        rough, end = theta.astype(np.float32), count * len(self._z)
        units = np.tanh(rough[:end].reshape(count, -1) @ self._z)
        fitted = rough[end : end + count] @ units * self._roots
        return units, self._y - fitted - rough[end + count :] @ self._beside

    def _jacobian(self, theta: Floats, units: NDArray[Any]) -> NDArray[Any]:
        count, end = len(units), len(units) * len(self._z)
        jacobian = np.empty((len(theta), len(self._y)), np.float32)
        steepness = (1 - units * units) * theta[end : end + count, None].astype(np.float32)
        steepness *= self._roots
        np.multiply(steepness[:, None], self._z, out=jacobian[:end].reshape(count, *self._z.shape))
        jacobian[end : end + count], jacobian[end + count :] = units * self._roots, self._beside
        return jacobian


def _squares(residuals: NDArray[Any]) -> float:
    return float(residuals @ residuals) + 1e-30
