"""Normal-kernel density estimates of one variable or two, and their plug-in bandwidths.

The grids and the cut-offs are those of R's package ks, whose numbers these give. The methods are
in Wand and Jones (1995), "Kernel Smoothing", and in Duong and Hazelton (2003).
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .types import Floats, Ints
from .variable_metric import minimise

_NODES = {1: 401, 2: 151}  # The nodes on each axis, by the number of variables.
_REACH = 3.7  # A grid reaches so many of the kernel's standard deviations beyond the data.
_EXACT_ROWS = 500  # Up to here a pair is not binned.


def quantile(x: Floats, level: float) -> float:
    """R's default quantile, rounded as R rounds it."""
    place = 1 + (len(x) - 1) * level
    ranks = math.floor(place) - 1, math.ceil(place) - 1
    low, high = np.partition(x, ranks)[list(ranks)].tolist()
    return low if low == high else (1 - place % 1) * low + place % 1 * high


def _derivatives(z: Floats, g: float, order: int) -> list[Floats]:
    """Those of the N(0, g²) density up to `order`, by the recurrence of Hermite's polynomials."""
    u = z / g**2
    terms = [np.exp(-0.5 * u * z) / (g * math.sqrt(2 * math.pi))]
    terms.append(-u * terms[0])
    for r in range(1, order):
        terms.append(-r / g**2 * terms[r - 1] - u * terms[r])
    return terms


def _corners(places: Floats) -> tuple[Ints, Floats]:
    """The flat numbers of the nodes round each of the `places` (d, n) on a grid, with weights."""
    below, nodes = places.astype(np.int64), _NODES[len(places)]
    shares = np.array([1 - (places - below), places - below])
    strides, axes = nodes ** np.arange(len(places))[::-1], range(len(places))
    sides = np.array(list(product((0, 1), repeat=len(places))))
    return strides @ below + (sides @ strides)[:, None], shares[sides, axes].prod(axis=1)


def _binned(x: Floats, sd: Floats | float) -> tuple[Floats, Floats, Ints, Floats]:
    """The share of the points (d, n) at each node, the grid's steps, and the points' `_corners`."""
    d, low = len(x), x.min(axis=1) - _REACH * sd
    steps = (x.max(axis=1) + _REACH * sd - low) / (_NODES[d] - 1)
    nodes, weights = _corners((x - low[:, None]) / steps[:, None])
    mass: Any = np.bincount(nodes.ravel(), weights.ravel() / x.shape[1], _NODES[d] ** d)
    return mass.reshape((_NODES[d],) * d), steps, nodes, weights


def density(x: Floats, H: Floats) -> Floats:
    """The estimate at the points `x` (d, n) themselves, where the kernel has the covariance `H`."""
    (d, n), sd, root = x.shape, np.sqrt(H.diagonal()), np.linalg.cholesky(H)
    height, whitening = 1 / ((2 * math.pi) ** (d / 2) * root.diagonal().prod()), np.linalg.inv(root)
    if d == 2 and n <= _EXACT_ROWS:
        u, v = whitening @ (x - x[:, :1])
        return height * np.exp(-0.5 * ((u[:, None] - u) ** 2 + (v[:, None] - v) ** 2)).mean(axis=1)
    mass, steps, nodes, weights = _binned(x, sd)
    reach = np.minimum(np.ceil(4 * sd.max() / steps), len(mass) - 1).astype(int) - 1
    lags = np.ix_(*(np.arange(-k, k + 1) for k in reach))
    shape = [fft.next_fast_len(len(mass) + k, real=True) for k in reach]
    squares = sum(sum(map(np.multiply, row, lags)) ** 2 for row in whitening * steps)
    kernel = np.zeros(shape)
    kernel[lags] = height * np.exp(-0.5 * squares)
    smooth = fft.irfftn(fft.rfftn(mass, shape) * fft.rfftn(kernel), shape)
    return (smooth[(slice(len(mass)),) * d].ravel()[nodes] * weights).sum(axis=0)


def bandwidth(x: Floats) -> float:
    """Sheather and Jones's direct plug-in, in two stages. It is NaN if the quartiles are equal.

    R drops the largest point unless rounding spares it, so its sums in 80 bits are followed.
    """
    n, long = len(x), x.astype(np.longdouble)
    rough = long.cumsum()[-1] / n
    mean = float(rough + (long - rough).cumsum()[-1] / n)
    sd = math.sqrt(float(np.square(long - mean).cumsum()[-1] / (n - 1)))
    if not (scale := min(sd, (quantile(x, 0.75) - quantile(x, 0.25)) / 1.349)):
        return math.nan
    z, count = (x - mean) / scale, _NODES[1]
    step = np.ptp(z) / (count - 1)
    places = (z - z.min()) / step + 1
    nodes, weights = _corners(places[None, places < count] - 1)
    mass = np.bincount(nodes.ravel(), weights.ravel() / weights.sum(), count)
    pairs, lags = np.correlate(mass, mass, "full"), np.arange(1 - count, count)

    def psi(r: int, g: float) -> float:
        near = np.abs(lags) <= (4 + r) * g / step
        return float(pairs[near] @ _derivatives(step * lags[near], g, r)[r])

    pilot = (-3 * math.sqrt(2 / math.pi) / (n * psi(6, (2**5.5 / (7 * n)) ** (1 / 9)))) ** (1 / 7)
    return scale * (2 * math.sqrt(math.pi) * n * psi(4, pilot)) ** -0.2


def _functionals(z: Floats, g: float, order: int, count: int) -> Floats:
    """ψ_ab of the pair `z` (2, n), for a + b = `order` and the first `count` values of b."""
    n = z.shape[1]
    if n <= _EXACT_ROWS:
        sums, step = np.zeros(count), 32
        for i in range(0, n, step):  # Pairs beyond a band of rows stand for their mirror images.
            u, v = z[:, i : i + step, None] - z[:, None, i:]
            first, second = _derivatives(u, g, order), _derivatives(v, g, count - 1)
            times = np.where(np.arange(n - i) < step, 1.0, 2.0)
            sums += [((first[order - b] * second[b]) @ times).sum() for b in range(count)]
        return sums / n**2
    mass, steps, _, _ = _binned(z, g)
    lags, size = np.arange(1 - len(mass), len(mass)), len(mass)
    near = np.abs(lags) < np.minimum(np.ceil((4 + order) * g / steps), size - 1)[:, None]
    terms = np.array(_derivatives(steps[:, None] * lags, g, order)) * near
    # The kernel is a product, so each axis is smoothed by a Toeplitz matrix of its own.
    T = sliding_window_view(terms, size, axis=2)[:, :, ::-1]
    return np.array(
        [np.vdot(T[order - b, 0].copy() @ mass, mass @ T[b, 1].copy()) for b in range(count)]
    )


def _pilot(n: int, order: int, t: Sequence[float]) -> float:
    """The pilot bandwidth that minimises the summed errors of the functionals of one `order`."""
    at_zero = np.array(_derivatives(np.zeros(()), 1, order))[::2]
    k = at_zero * at_zero[::-1]
    a, b = (2 * order + 4) * float(k @ k), order * float(k @ t)
    return (n * (math.sqrt(b * b + 4 * a * np.dot(t, t)) - b) / (2 * a)) ** (-1 / (order + 4))


def _curvatures(z: Floats, correlation: float) -> list[float]:
    """ψ₄₀, ψ₃₁, ψ₂₂, ψ₁₃ and ψ₀₄ of a pair with unit variances."""
    # The eighth derivatives of a normal density at 0 are moments of a normal law (Isserlis, 1918).
    r = correlation**2
    N80, N62, N44 = 105, 15 + 90 * r, 9 + 72 * r + 24 * r * r
    unit = 1 / (4 * math.pi * math.sqrt(1 - r) * (2 * (1 - r)) ** 4)
    outer, inner = unit * (N80 + N62), unit * (N62 + N44)
    n = z.shape[1]
    p60, p51, p42 = _functionals(z, _pilot(n, 6, [outer, inner, inner, outer]), 6, 3)
    # The theory has ψ₆₀ + ψ₄₂, ψ₄₂ + ψ₂₄ and ψ₂₄ + ψ₀₆ here, but ks does not.
    return _functionals(z, _pilot(n, 4, [p60 + p51, 2 * p51, p51 + p42]), 4, 5).tolist()


def _correlation(x: Floats) -> float:
    return np.ravel(np.corrcoef(x))[1]


def has_density(x: Floats) -> bool:
    """Whether the pair (2, n) spreads in two directions, beyond rounding."""
    return bool(np.ptp(x, axis=1).all() and _correlation(x) ** 2 < 1 - 1e-12)


def diagonal_bandwidths(x: Floats) -> Floats:
    """The standard deviations of the best kernel with no correlation, for a pair (2, n)."""
    sd = x.std(axis=1, ddof=1)
    p40, _, p22, _, p04 = _curvatures(x / sd[:, None], _correlation(x))
    first = (p04 / p40) ** 0.75 / (4 * math.pi * x.shape[1] * (math.sqrt(p40 * p04) + p22))
    return sd * first ** (1 / 6) * np.array([1, (p40 / p04) ** 0.25])


def full_bandwidth(x: Floats) -> Floats:
    """The covariance of the kernel that minimises the asymptotic error, for a pair (2, n)."""
    n, cov = x.shape[1], np.cov(x)
    # This form of the symmetric root keeps its digits where the two units differ widely.
    shifted = cov + np.linalg.cholesky(cov).diagonal().prod() * np.eye(2)
    root = shifted / math.sqrt(shifted.trace())
    p40, p31, p22, p13, p04 = _curvatures(np.linalg.solve(root, x - x[:, :1]), 0)

    def error(u: float, v: float, w: float) -> float:
        """Of the kernel whose covariance has the root (u, v; v, w)."""
        a, b, c = u * u + v * v, v * (u + w), v * v + w * w
        bias = a * a * p40 + 4 * b * (a * p31 + c * p13) + (2 * a * c + 4 * b * b) * p22
        return 1 / (4 * math.pi * n * abs(u * w - v * v)) + (bias + c * c * p04) / 4

    u, v, w = minimise(error, n ** (-1 / 6) * np.array([1.0, 0.0, 1.0]))
    half = root @ [[u, v], [v, w]]
    return half @ half.T
