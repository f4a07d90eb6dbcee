"""Failure models, with reference effects from an estimator of their own."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats
from sklearn.mixture import GaussianMixture

import pysensitivity as ps
from pysensitivity.core.subsets import group_equal_rows, members

_BATCHES, _BATCH = 16, 500_000


class Failure(NamedTuple):
    """The event `model(X)` > `threshold`, for inputs that `marginals` make of correlated normals.

    The reference first looks for failures with `widening` times the normals' standard deviation.
    """

    name: str
    model: Callable[[np.ndarray], np.ndarray]
    threshold: float
    marginals: list[Any]
    correlations: dict[tuple[int, int], float] | None = None
    widening: float = 1.3

    @property
    def corr(self) -> np.ndarray:
        matrix = np.eye(len(self.marginals))
        for (i, j), value in (self.correlations or {}).items():
            matrix[i, j] = matrix[j, i] = value
        return matrix

    @property
    def inputs(self) -> Any:
        if self.correlations is None:
            return ps.Independent(self.marginals)
        return ps.GaussianCopula(self.marginals, self.corr)


def reference(failure: Failure) -> tuple[np.ndarray, float]:
    """The effects and the probability, from two million failures of the model itself.

    They come from importance sampling with scikit-learn's Gaussian mixture. Along a random order,
    the inputs outside u are redrawn at each failure, and V_u = p (P(it fails again) − p).
    """
    rng, corr, d = np.random.default_rng(0), failure.corr, len(failure.marginals)
    scores = np.linspace(-8, 8, 16_001)
    tables = [
        np.where(scores > 0, law.isf(special.ndtr(-scores)), law.ppf(special.ndtr(scores)))
        for law in failure.marginals
    ]

    def fails(z: np.ndarray) -> np.ndarray:
        place = (z.clip(-8, 7.999) + 8) * 1000
        cell = place.astype(np.int64)
        X = [
            t[k] + (x - k) * (t[k + 1] - t[k])
            for t, k, x in zip(tables, cell.T, place.T, strict=True)
        ]
        with np.errstate(invalid="ignore"):
            return failure.model(np.array(X).T) > failure.threshold

    rng_state = np.random.RandomState(0)
    root, wide = np.linalg.cholesky(corr), failure.widening
    first = wide * rng.standard_normal((_BATCH * 8, d))
    first = first[fails(first @ root.T)]
    ratios = np.exp(np.square(first).sum(axis=1) * (wide**-2 - 1) / 2)
    seeds = first[rng.choice(len(first), 20_000, p=ratios / ratios.sum())]
    mixture = GaussianMixture(4, reg_covar=0.5, random_state=rng_state).fit(seeds)
    parts, probabilities = [], []
    for _ in range(_BATCHES):
        u = mixture.sample(_BATCH)[0]
        u = u[fails(u @ root.T)]
        weights = np.exp(stats.norm.logpdf(u).sum(axis=1) - mixture.score_samples(u))
        probabilities.append(weights.sum() / _BATCH)
        z = u[rng.choice(len(u), _BATCH // 4, p=weights / weights.sum())] @ root.T
        other, gains = rng.standard_normal(z.shape) @ root.T, np.zeros(d)
        orders, before = np.argsort(rng.random(z.shape)), probabilities[-1]
        for joining, masks in zip(orders.T, np.cumsum(1 << orders, axis=1).T, strict=True):
            redrawn = other.copy()
            for rows in group_equal_rows(masks[:, None]):
                u = members(masks[rows[0]], d)
                redrawn[rows] += (z[rows] - other[rows])[:, u] @ np.linalg.solve(
                    corr[u][:, u], corr[u]
                )
            again = fails(redrawn).astype(np.float64)
            gains, before = gains + np.bincount(joining, again - before, d), again
        parts.append(gains / gains.sum())
    return np.mean(parts, axis=0), float(np.mean(probabilities))


def lognormal(mean: float, variation: float) -> Any:
    return stats.lognorm(np.sqrt(np.log1p(variation**2)), scale=mean / np.hypot(1, variation))


def _beam(X: np.ndarray) -> np.ndarray:
    across, down, modulus, width, depth, length = X.T
    return 4 * length**3 / (modulus * width * depth) * np.hypot(across / width**2, down / depth**2)


def _four_branches(X: np.ndarray) -> np.ndarray:
    gap, total = X[:, 0] - X[:, 1], (X[:, 0] + X[:, 1]) / np.sqrt(2)
    return np.maximum(np.abs(total) - 3 - 0.1 * gap**2, np.abs(gap) - 6 / np.sqrt(2))


def _two_modes(X: np.ndarray) -> np.ndarray:
    """A strut yields, or buckles."""
    load, strength, modulus, side, length = X.T
    buckling = np.pi**2 * modulus * side**4 / 12 / length**2
    return np.maximum(load / (strength * side**2), load / buckling)


def _oscillator(X: np.ndarray) -> np.ndarray:
    mass, first, second, limit, force, time = X.T
    stiffness = first + second
    return np.abs(2 * force / stiffness * np.sin(np.sqrt(stiffness / mass) * time / 2)) - 3 * limit


def _flood(X: np.ndarray) -> np.ndarray:
    flow, smoothness, bed, upstream, length, width, bank, dyke = X.T
    depth = (flow / (smoothness * width * np.sqrt((upstream - bed) / length))) ** 0.6
    return bed + depth - bank - dyke


def _triangle(low: float, high: float) -> Any:
    return stats.triang(0.5, low, high - low)


_NORMAL = stats.norm()

BEAM = Failure(
    "Cantilever beam",
    _beam,
    0.066,
    [
        *(lognormal(*x) for x in ((556.8, 0.08), (453.6, 0.08), (2e11, 0.06))),
        *(stats.norm(mean, mean / 10) for mean in (0.062, 0.0987, 4.29)),
    ],
    {(3, 4): -0.55, (3, 5): 0.45, (4, 5): 0.45},
)

SEEN = [
    Failure("Ishigami", ps.ishigami_fun, 8.0, [stats.uniform(-np.pi, 2 * np.pi)] * 3, widening=1),
    Failure("Four branches", _four_branches, 0, [_NORMAL] * 2, widening=2),
    Failure(
        "Strut with two modes",
        _two_modes,
        1,
        [
            lognormal(*x)
            for x in ((1e5, 0.15), (3e8, 0.15), (2e11, 0.05), (0.025, 0.04), (0.56, 0.1))
        ],
        widening=1.6,
    ),
    Failure(
        "Oscillator",
        _oscillator,
        0,
        [
            stats.norm(*x)
            for x in ((1, 0.05), (1, 0.1), (0.1, 0.01), (0.5, 0.05), (0.6, 0.1), (1, 0.2))
        ],
        widening=1.9,
    ),
    Failure(
        "Flood",
        _flood,
        0,
        [
            stats.lognorm(0.45, scale=1200),
            stats.truncnorm(-2, 2, 30, 7.5),
            *(_triangle(*x) for x in ((49, 51), (54, 56), (4990, 5010), (295, 305), (55, 56))),
            stats.uniform(2, 2),
        ],
        {(0, 1): 0.5, (2, 3): 0.3, (4, 5): 0.3},
        1.6,
    ),
]


def _column(X: np.ndarray) -> np.ndarray:
    force, moment, strength = X.T
    width, depth = 8, 23
    return 4 * moment / (width * depth**2 * strength) + (force / (width * depth * strength)) ** 2


def _borehole(X: np.ndarray) -> np.ndarray:
    radius, reach, upper, high, lower, low, length, conductivity = X.T
    spread = np.log(reach / radius)
    losses = 1 + 2 * length * upper / (spread * radius**2 * conductivity) + upper / lower
    return 2 * np.pi * upper * (high - low) / (spread * losses)


def _frame(X: np.ndarray) -> np.ndarray:
    """A portal frame collapses by the first of three mechanisms."""
    loads = X[:, 5:] @ [[5, 5, 0], [0, 5, 5]]
    return (loads - X[:, :5] @ [[1, 1, 0], [1, 0, 1], [0, 2, 2], [1, 2, 1], [1, 1, 0]]).max(axis=1)


def _between(low: float, high: float) -> Any:
    return stats.uniform(low, high - low)


UNSEEN = [
    Failure(
        "Short column",
        _column,
        1,
        [stats.norm(500, 100), stats.norm(2000, 400), lognormal(5, 0.1)],
        {(0, 1): 0.5},
    ),
    Failure(
        "Borehole",
        _borehole,
        240,
        [
            stats.truncnorm(-5, 5, 0.1, 0.0161812),
            stats.lognorm(1.0056, scale=np.exp(7.71)),
            *(_between(*x) for x in ((63_070, 115_600), (990, 1110), (63.1, 116), (700, 820))),
            *(_between(*x) for x in ((1120, 1680), (9855, 12_045))),
        ],
        widening=1.6,
    ),
    Failure(
        "Frame with three modes",
        _frame,
        0,
        [*[lognormal(134.9, 0.1)] * 5, lognormal(50, 0.3), lognormal(40, 0.3)],
        {(0, 4): 0.6, (1, 3): 0.6},
    ),
]
"""These were chosen after the method was fixed."""
