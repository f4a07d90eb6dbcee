"""Kernels of one variable, as Gram matrices whose entries are computed when they are needed."""

import math
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import TypeAlias

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import erf

from .types import Floats, Ints

Gram: TypeAlias = Callable[[Ints, Ints], Floats]
"""Entries by rows and columns that broadcast: a block for (a[:, None], b), else a diagonal."""

_ROOT3, _ROOT5 = math.sqrt(3), math.sqrt(5)

PROFILES: dict[str, Callable[[Floats], Floats]] = {
    "rbf": lambda d: np.exp(-0.5 * d * d),
    "laplace": lambda d: np.exp(-d),
    "raquad": lambda d: 1 / (1 + d * d),
    "invmultiquad": lambda d: 1 / np.sqrt(1 + d * d),
    "matern3": lambda d: (1 + _ROOT3 * d) * np.exp(-_ROOT3 * d),
    "matern5": lambda d: (1 + d * (_ROOT5 + 5 / 3 * d)) * np.exp(-_ROOT5 * d),
}
"""The stationary kernels, as functions of the distance over θ."""

_SOBOLEV = {"sobolev1": 1, "sobolev2": 2, "sobolev3": 3, "sob_hd": 1}
ON_UNIT_INTERVAL = (
    *(f"{name}_anova" for name in ("rbf", "laplace", "matern3", "matern5", "linear")),
    *("KA", *_SOBOLEV),
)
ANOVA = (*ON_UNIT_INTERVAL, "categ_anova")
"""Kernels whose mean over a uniform variable is 1 (Da Veiga, 2021)."""
KERNELS = (*PROFILES, "exp", "linear", "dcov", "categ", *ANOVA)


def gram(name: str, theta: float, x: Floats) -> Gram:
    """The matrix of one of the `KERNELS` on the values `x`."""
    if name in PROFILES:
        z = (x - x[0]) / theta
        return lambda a, b: PROFILES[name](np.abs(z[a] - z[b]))
    if name == "linear":
        return lambda a, b: x[a] * x[b]
    if name == "exp":
        return lambda a, b: np.exp(x[a] * x[b] / theta**2)
    if name == "dcov":
        size = np.abs(x) ** theta
        return lambda a, b: (size[a] + size[b] - np.abs(x[a] - x[b]) ** theta) / 2
    if name.startswith("categ"):
        return _categorical(x, theta == 1, name == "categ_anova")
    if (stationary := name.removesuffix("_anova")) in PROFILES:
        means = theta * _integrals(stationary, x / theta)[0]
        means += theta * _integrals(stationary, (1 - x) / theta)[0]
        mean = 2 * theta**2 * _integrals(stationary, np.array(1 / theta))[1]
        return less_margins(gram(stationary, theta, x), means - (1 + mean) / 2)
    return _sobolev(name, theta, x)


def less_margins(K: Gram, margins: Floats) -> Gram:
    """K_ab − m_a − m_b, which is the form of every centred matrix."""
    return lambda a, b: K(a, b) - margins[a] - margins[b]


def product(grams: Sequence[Gram]) -> Gram:
    """The entrywise product."""
    return lambda a, b: reduce(np.multiply, (K(a, b) for K in grams))


def _categorical(x: Floats, by_class_size: bool, anova: bool) -> Gram:
    _, classes, counts = np.unique(x, return_inverse=True, return_counts=True)
    height = 1 / counts[classes] if by_class_size else np.ones(len(x))
    means = height * counts[classes] / len(x)

    def equal(a: Ints, b: Ints) -> Floats:
        return (x[a] == x[b]) * height[a]

    return less_margins(equal, means - (1 + means.mean()) / 2) if anova else equal


def _integrals(name: str, d: Floats) -> tuple[Floats, Floats]:
    """The integral of a profile from 0 to `d`, and the integral of that."""
    if name == "rbf":
        once = math.sqrt(math.pi / 2) * erf(d / math.sqrt(2))
        return once, d * once + np.expm1(-0.5 * d * d)
    if name == "laplace":
        return -np.expm1(-d), d + np.expm1(-d)
    if name == "matern3":
        t = _ROOT3 * d
        return (2 - (2 + t) * np.exp(-t)) / _ROOT3, (2 * t - 3 + (3 + t) * np.exp(-t)) / 3
    t = _ROOT5 * d
    once = (8 - (8 + t * (5 + t)) * np.exp(-t)) / (3 * _ROOT5)
    return once, (8 * t - 15 + (15 + t * (7 + t)) * np.exp(-t)) / 15


@cache
def _bernoulli(degree: int) -> Floats:
    """The coefficients of B_j/j!, highest first. Each integrates the last, and has the mean 0."""
    polynomial = Polynomial([1.0])
    for _ in range(degree):
        polynomial = polynomial.integ()
        polynomial -= polynomial.integ()(1)
    return polynomial.coef[::-1].astype(np.float64)


def _sobolev(name: str, theta: float, x: Floats) -> Gram:
    """The kernels of unanchored Sobolev spaces, and their polynomial parts."""
    degree = int(theta) if name == "KA" else _SOBOLEV.get(name, 1)
    bases = [np.polyval(_bernoulli(j), x) for j in range(1, degree + 1)]

    def entries(a: Ints, b: Ints) -> Floats:
        part = reduce(np.add, (basis[a] * basis[b] for basis in bases))
        if name in _SOBOLEV:
            part -= np.polyval((-1) ** degree * _bernoulli(2 * degree), np.abs(x[a] - x[b]))
        return 1 + (theta * part if name == "sob_hd" else part)

    return entries
