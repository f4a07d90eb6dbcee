"""The truncated normal law, by the mixed rejection of Geweke (1991), with his thresholds.

The helpers run in Python or under numba.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.types import Floats
from ..errors import warn
from .loops import Drawn, Law, helper
from .parameters import length, parameter, refuse
from .standard import exponential, normal, normal_density, uniform
from .stream import current

_THIN_DENSITY, _FLAT_RATIO, _HALF_NORMAL_BELOW, _NORMAL_BELOW = 0.15, 2.18, 0.725, 0.45
_THIN_FROM = math.sqrt(-2 * math.log(_THIN_DENSITY / normal_density(0)))


@helper
def _from_normal(uniforms: Floats, at: int, a: float, b: float, folded: bool) -> Drawn:
    while at <= len(uniforms):
        x, at = normal(uniforms, at)
        x = abs(x) if folded else x
        if a <= x <= b:
            return x, at
    return 0.0, at


@helper
def _try_exponential(uniforms: Floats, at: int, a: float, b: float) -> Drawn:
    """One try. Between close bounds far in the tail, a value can take many batches of them."""
    e, at = exponential(uniforms, at)
    u, at = uniform(uniforms, at)
    x = a + e / a
    return (x if x <= b and u <= math.exp(-0.5 * (x - a) * (x - a)) else math.nan), at


@helper
def _from_flat(uniforms: Floats, at: int, a: float, b: float) -> Drawn:
    # For b = 0 the peak is at 0 too. R takes it to be at a, and so accepts every try.
    peak = normal_density(0.0 if a < 0 < b else a)
    while at <= len(uniforms):
        x, at = uniform(uniforms, at)
        u, at = uniform(uniforms, at)
        x = a + (b - a) * x
        if u * peak <= normal_density(x):
            return x, at
    return 0.0, at


@helper
def _truncated(uniforms: Floats, at: int, a: float, b: float) -> Drawn:
    sign = 1.0
    if b < 0 or a == -math.inf:
        sign, a, b = (-1.0, -b, -a) if b < math.inf else (1.0, a, b)
    if a < _NORMAL_BELOW if b == math.inf else a <= 0 and max(-a, b) >= _THIN_FROM:
        x, at = _from_normal(uniforms, at, a, b, False)
    elif b < math.inf and (a <= 0 or 0 < normal_density(a) <= _FLAT_RATIO * normal_density(b)):
        x, at = _from_flat(uniforms, at, a, b)
    elif b < math.inf and a < _HALF_NORMAL_BELOW:
        x, at = _from_normal(uniforms, at, a, b, True)
    else:
        x, at = _try_exponential(uniforms, at, a, b)
    return sign * x, at


_truncated_normals = Law(_truncated)


def rtruncnorm(
    n: Any,
    a: ArrayLike = -math.inf,
    b: ArrayLike = math.inf,
    mean: ArrayLike = 0.0,
    sd: ArrayLike = 1.0,
) -> Floats:
    """`n` normal numbers between `a` and `b`, equal to those of R's `truncnorm::rtruncnorm`.

    If `b` equals `mean` and `a` is less than 1.4 `sd` below it, R's values are uniform by mistake.
    So are these, and the call warns.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length. As in R, a longer parameter raises it.
    a, b : float or array
        The bounds, which may be infinite.
    mean, sd : float or array
        Those of the normal before it is truncated. Vectors are recycled.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Geweke (1991), "Efficient simulation from the multivariate normal and Student-t distributions
    subject to linear constraints", Computing Science and Statistics 23.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rtruncnorm(2, a=0)
    array([0.18364332, 1.5952808 ])
    """
    n = length(n)
    n = n and max(n, *map(np.size, (a, b, mean, sd)))
    centres, spreads = parameter(mean, "mean", n), parameter(sd, "sd", n)
    refuse(spreads <= 0, "sd must be above 0.")
    low = (parameter(a, "a", n, infinite=True) - centres) / spreads
    high = (parameter(b, "b", n, infinite=True) - centres) / spreads
    refuse(low >= high, "a must be below b. Swap them, or move them apart.")
    if np.count_nonzero((high == 0) & (low > -_THIN_FROM)):
        warn(
            "b equals mean, and a is within 1.4 sd of it. There R's rtruncnorm draws uniform "
            "numbers by mistake, and these are R's. For the normal's shape, move b by 1e-9 sd."
        )
    return centres + spreads * _truncated_normals.draw(current(), n, low, high)
