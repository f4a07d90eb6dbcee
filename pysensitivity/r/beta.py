"""The beta law. The helpers run in Python or under numba, with the constants of Cheng (1978)."""

import math
import sys
from typing import Any

from numpy.typing import ArrayLike

from ..core.types import Floats
from .gamma import rchisq
from .loops import Drawn, Law, helper
from .parameters import length, parameter, refuse
from .standard import uniform
from .stream import current

_LN4 = 1.3862944
_LARGEST = sys.float_info.max
_LARGEST_POWER = math.log(_LARGEST)


@helper
def _times_exp(factor: float, v: float) -> float:
    return min(factor * math.exp(v), _LARGEST) if v <= _LARGEST_POWER else _LARGEST


@helper
def _algorithm_bb(uniforms: Floats, at: int, low: float, high: float) -> Drawn:
    """For shapes above 1: w such that w / (high + w) has the shapes (low, high)."""
    alpha, w = low + high, 0.0
    beta = math.sqrt((alpha - 2) / (2 * low * high - alpha))
    while at <= len(uniforms):
        u1, at = uniform(uniforms, at)
        u2, at = uniform(uniforms, at)
        z, v = u1 * u1 * u2, beta * math.log(u1 / (1 - u1))
        w, r = _times_exp(low, v), (low + 1 / beta) * v - _LN4
        if low + r - w + 2.609438 >= 5 * z:
            break
        t = math.log(z)
        if low + r - w > t or r + alpha * math.log(alpha / (high + w)) >= t:
            break
    return w, at


@helper
def _algorithm_bc(uniforms: Floats, at: int, low: float, high: float) -> Drawn:
    """For other shapes: w such that low / (low + w) has the shapes (low, high)."""
    alpha, beta, delta, w = low + high, 1 / low, 1 + high - low, 0.0
    k1 = delta * (0.0138889 + 0.0416667 * low) / (high * beta - 0.777778)
    k2 = 0.25 + (0.5 + 0.25 / delta) * low
    while at <= len(uniforms):
        u1, at = uniform(uniforms, at)
        u2, at = uniform(uniforms, at)
        z = u1 * u1 * u2
        if (u2 / 4 + z - u1 * u2 >= k1) if u1 < 0.5 else (z > 0.25 and z >= k2):
            continue
        v = beta * math.log(u1 / (1 - u1))
        w = _times_exp(high, v)
        if u1 >= 0.5 and z <= 0.25:
            break
        share = alpha / (low + w)
        if share > 0 and alpha * (math.log(share) + v) - _LN4 >= math.log(z):
            break
    return w, at


@helper
def _beta(uniforms: Floats, at: int, a: float, b: float) -> Drawn:
    low, high = min(a, b), max(a, b)
    if high == 0:
        u, at = uniform(uniforms, at)
        return (0.0 if u < 0.5 else 1.0), at
    if low == 0:
        return a / high, at
    if low > 1:
        w, at = _algorithm_bb(uniforms, at, low, high)
        return (w if a <= b else high) / (high + w), at
    w, at = _algorithm_bc(uniforms, at, low, high)
    return (low if a <= b else w) / (low + w), at


_betas = Law(_beta)


def rbeta(n: Any, shape1: ArrayLike, shape2: ArrayLike, ncp: ArrayLike | None = None) -> Floats:
    """`n` beta numbers.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    shape1, shape2 : float or array
        The density is proportional to x^(shape1 − 1) (1 − x)^(shape2 − 1). Vectors are recycled.
    ncp : float or array, optional
        The non-centrality. As in R, giving it changes the method, even if it is 0.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Cheng (1978), "Generating beta variates with nonintegral shape parameters", Communications of
    the ACM 21(4).

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rbeta(2, 2, 5)
    array([0.17547129, 0.32425879])
    """
    n = length(n)
    a, b = parameter(shape1, "shape1", n), parameter(shape2, "shape2", n)
    refuse((a < 0) | (b < 0), "shape1 or shape2 is negative; give 0 or more.")
    refuse((a > 1e150) | (b > 1e150), "shape1 and shape2 must be at most 1e150, or they overflow.")
    if ncp is None:
        return _betas.draw(current(), n, a, b)
    refuse((a == 0) | (b == 0), "With ncp, shape1 and shape2 must be above 0.")
    with current().turn:
        first = rchisq(n, 2 * a, ncp)
        return first / (first + rchisq(n, 2 * b))
