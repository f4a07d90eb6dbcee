"""Laws whose values are each a function of one uniform or one exponential."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.types import Floats
from .draws import rexp
from .parameters import length, parameter, refuse, shifted
from .stream import current

_NEGATIVE = "scale is negative; give 0 or more."


def rlogis(n: Any, location: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
    """`n` logistic numbers, location + scale · ln(u / (1 − u)).

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    location, scale : float or array
        Vectors are recycled. Where `scale` is 0, nothing is drawn.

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
    >>> r.rlogis(2).round(4)
    array([-1.0175, -0.5231])
    """

    def standard(count: int) -> Floats:
        u = current().uniforms(count)
        return np.log(u / (1 - u))

    n = length(n)
    centres, scales = parameter(location, "location", n), parameter(scale, "scale", n)
    return shifted(n, centres, scales, standard, _NEGATIVE)


def rcauchy(n: Any, location: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
    """`n` Cauchy numbers, location + scale · tan(πu).

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    location, scale : float or array
        Vectors are recycled. Where `scale` is 0, nothing is drawn.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Johnson, Kotz and Balakrishnan (1994), Continuous Univariate Distributions, volume 1, Wiley.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rcauchy(2).round(4)
    array([1.1025, 2.3538])
    """
    n = length(n)
    centres, scales = parameter(location, "location", n), parameter(scale, "scale", n)
    return shifted(n, centres, scales, lambda k: np.tan(np.pi * current().uniforms(k)), _NEGATIVE)


def rgumbel(n: Any, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
    """`n` numbers from Gumbel's law of maxima, equal to those of R's `evd::rgumbel`.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    loc, scale : float or array
        The probability below x is exp(−exp(−(x − loc) / scale)). Vectors are recycled.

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
    >>> r.rgumbel(2).round(7)
    array([ 0.2807967, -0.1669057])
    """
    n = length(n)
    centres, scales = parameter(loc, "loc", n), parameter(scale, "scale", n)
    refuse(scales < 0, _NEGATIVE)
    return centres - scales * np.log(rexp(n))
