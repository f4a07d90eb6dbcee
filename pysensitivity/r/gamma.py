"""The gamma law, and the chi-square and Student laws that R builds on it.

The helpers run in Python or under numba. Their letters and short constants are the papers'.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.types import Floats
from .draws import rnorm
from .loops import Drawn, Law, helper
from .parameters import length, parameter, rate_or_scale, refuse
from .poisson import check_mean, poisson
from .standard import exponential, normal, polynomial, uniform
from .stream import current

_A = (0.0, 0.3333333, -0.250003, 0.2000062, -0.1662921, 0.1423657, -0.1367177, 0.1233795)
_Q = (0.0, 0.04166669, 0.02083148, 0.00801191, 0.00144121, -0.00007388, 0.00024511, 0.0002424)


@helper
def _algorithm_gs(uniforms: Floats, at: int, a: float) -> Drawn:
    """Ahrens and Dieter (1974), for a shape below 1."""
    b = 1 + a * math.exp(-1)
    while at <= len(uniforms):
        u, at = uniform(uniforms, at)
        e, at = exponential(uniforms, at)
        if b * u < 1:
            x = math.exp(math.log(b * u) / a)
            if e >= x:
                return x, at
        else:
            x = -math.log((b - b * u) / a)
            if e >= (1 - a) * math.log(x):
                return x, at
    return 0.0, at


@helper
def _log_quotient(t: float, a: float, s: float) -> float:
    """Q(t), the logarithm of the density of t over the normal one."""
    q0, v = polynomial(_Q, 1 / a), t / (2 * s)
    if abs(v) <= 0.25:
        return q0 + 0.5 * t * t * polynomial(_A, v)
    return q0 - s * t + 0.25 * t * t + 2 * (a - 0.5) * math.log(1 + v)


@helper
def _algorithm_gd(uniforms: Floats, at: int, a: float, s: float) -> Drawn:
    """Ahrens and Dieter (1982), for a shape from 1 up: t such that (s + t / 2)² is gamma."""
    t, at = normal(uniforms, at)
    if t >= 0:
        return t, at
    u, at = uniform(uniforms, at)
    if (5.656854 - 12 * s) * u <= t * t * t:
        return t, at
    if s + t / 2 > 0 and math.log(1 - u) <= _log_quotient(t, a, s):
        return t, at
    if a <= 3.686:
        b, sigma, c = 0.463 + s + 0.178 * (a - 0.5), 1.235, 0.195 / s - 0.079 + 0.16 * s
    elif a <= 13.022:
        b, sigma, c = 1.654 + 0.0076 * (a - 0.5), 1.68 / s + 0.275, 0.062 / s + 0.024
    else:
        b, sigma, c = 1.77, 0.75, 0.1515 / s
    while at <= len(uniforms):
        e, at = exponential(uniforms, at)
        u, at = uniform(uniforms, at)
        t = b + math.copysign(sigma * e, 2 * u - 1)
        if t >= -0.71874483771719:
            q = _log_quotient(t, a, s)
            if q > 0 and c * abs(2 * u - 1) <= math.expm1(q) * math.exp(e - t * t / 2):
                break
    return t, at


@helper
def _gamma(uniforms: Floats, at: int, shape: float, scale: float) -> Drawn:
    if shape == 0 or scale == 0:
        return 0.0, at
    if shape < 1:
        x, at = _algorithm_gs(uniforms, at, shape)
        return scale * x, at
    s = math.sqrt(shape - 0.5)
    t, at = _algorithm_gd(uniforms, at, shape, s)
    return scale * ((s + t / 2) * (s + t / 2)), at


@helper
def _chi_square(uniforms: Floats, at: int, df: float, ncp: float) -> Drawn:
    k, at = poisson(uniforms, at, ncp / 2, math.exp(-ncp / 2))
    excess, at = _gamma(uniforms, at, k, 2.0)
    central, at = _gamma(uniforms, at, df / 2, 2.0)
    return excess + central, at


@helper
def _student(uniforms: Floats, at: int, df: float, _: float) -> Drawn:
    x, at = normal(uniforms, at)
    if df == math.inf:
        return x, at
    square, at = _gamma(uniforms, at, df / 2, 2.0)
    # With a tiny df, the chi-square can underflow.
    return (x / math.sqrt(square / df) if square / df > 0 else x * math.inf), at


_gammas, _chi_squares, _students = Law(_gamma), Law(_chi_square), Law(_student)


def rgamma(
    n: Any, shape: ArrayLike, rate: ArrayLike | None = None, scale: ArrayLike | None = None
) -> Floats:
    """`n` gamma numbers, whose mean is shape · scale.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    shape : float or array
        Vectors are recycled. Where `shape` or `scale` is 0, nothing is drawn.
    rate, scale : float or array, optional
        One of the two, which is one over the other; by default 1.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Ahrens and Dieter (1974), "Computer methods for sampling from gamma, beta, Poisson and binomial
    distributions", Computing 12(3).

    Ahrens and Dieter (1982), "Generating gamma variates by a modified rejection technique",
    Communications of the ACM 25(1).

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rgamma(2, shape=2).round(7)
    array([0.830865 , 3.5707563])
    """
    n, (name, value) = length(n), rate_or_scale("rgamma", rate, scale)
    shapes, sizes = parameter(shape, "shape", n), parameter(value, name, n)
    refuse(shapes < 0, "shape is negative; give 0 or more.")
    if name == "rate":
        refuse(sizes <= 0, "rate must be above 0; it is one over the scale.")
        sizes = 1 / sizes
    refuse(sizes < 0, "scale is negative; give 0 or more.")
    return _gammas.draw(current(), n, shapes, sizes)


def rchisq(n: Any, df: ArrayLike, ncp: ArrayLike = 0.0) -> Floats:
    """`n` chi-square numbers.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    df, ncp : float or array
        The degrees of freedom and the non-centrality. Vectors are recycled.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Johnson, Kotz and Balakrishnan (1995), Continuous Univariate Distributions, volume 2, Wiley.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rchisq(2, df=3).round(7)
    array([0.9433146, 5.5437816])
    """
    n = length(n)
    degrees, shifts = parameter(df, "df", n), parameter(ncp, "ncp", n)
    refuse(degrees < 0, "df is negative; give 0 or more.")
    check_mean(shifts, "ncp")
    if not shifts.any():
        return _gammas.draw(current(), n, degrees / 2, np.array([2.0]))
    return _chi_squares.draw(current(), n, degrees, shifts)


def rt(n: Any, df: ArrayLike, ncp: ArrayLike | None = None) -> Floats:
    """`n` numbers from Student's t.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    df : float or array
        The degrees of freedom. Without `ncp` they may be infinite. Vectors are recycled.
    ncp : float or array, optional
        The non-centrality. As in R, giving it changes the order of the draws, even if it is 0.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Johnson, Kotz and Balakrishnan (1995), Continuous Univariate Distributions, volume 2, Wiley.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rt(3, df=3, ncp=0).round(7)
    array([-0.4268073,  0.1931019, -1.7353191])
    """
    n = length(n)
    degrees = parameter(df, "df", n, infinite=ncp is None)
    refuse(degrees <= 0, "df must be above 0.")
    if ncp is None:
        return _students.draw(current(), n, degrees)
    with current().turn, np.errstate(divide="ignore"):
        return rnorm(n, parameter(ncp, "ncp", n)) / np.sqrt(rchisq(n, degrees) / degrees)
