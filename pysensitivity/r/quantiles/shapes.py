"""Quantiles of the continuous laws that have a shape."""

import numpy as np
from numpy.typing import ArrayLike

from ...core.types import Floats
from ..parameters import rate_or_scale, refuse
from .tails import in_one_shape, standard


def qweibull(
    p: ArrayLike,
    shape: ArrayLike,
    scale: ArrayLike = 1.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Floats:
    """Quantiles of the Weibull distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    shape, scale : float or array
        The probability above x is exp(−(x / scale)^shape).
    lower_tail, log_p : bool
        Whether `p` is the probability below the quantile, and whether it is a logarithm.

    Returns
    -------
    ndarray
        One quantile for each of `p`. Vectors are recycled to the longest, as in R.

    References
    ----------
    Johnson, Kotz and Balakrishnan (1994), Continuous Univariate Distributions, volume 1, Wiley.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.qweibull([0.5], shape=2)
    array([0.83255461])
    """
    p, shape, scale = in_one_shape(p, shape=shape, scale=scale)
    refuse((shape <= 0) | (scale <= 0), "shape and scale must be above 0.")
    return standard("weibull_min", p, lower_tail, log_p, shape) * scale


def qgamma(
    p: ArrayLike,
    shape: ArrayLike,
    rate: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Floats:
    """Quantiles of the gamma distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    shape : float or array
    rate, scale : float or array, optional
        One of the two, which is one over the other; by default 1. The mean is shape · scale.
    lower_tail, log_p : bool
        Whether `p` is the probability below the quantile, and whether it is a logarithm.

    Returns
    -------
    ndarray
        One quantile for each of `p`. Vectors are recycled to the longest, as in R.

    References
    ----------
    Johnson, Kotz and Balakrishnan (1994), Continuous Univariate Distributions, volume 1, Wiley.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.qgamma([0.5], shape=1, rate=2)
    array([0.34657359])
    """
    name, value = rate_or_scale("qgamma", rate, scale)
    p, shape, size = in_one_shape(p, shape=shape, **{name: value})
    refuse((shape <= 0) | (size <= 0), f"shape and {name} must be above 0.")
    return standard("gamma", p, lower_tail, log_p, shape) * (1 / size if scale is None else size)


def qbeta(
    p: ArrayLike,
    shape1: ArrayLike,
    shape2: ArrayLike,
    ncp: ArrayLike = 0.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Floats:
    """Quantiles of the beta distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    shape1, shape2 : float or array
        The density is proportional to x^(shape1 − 1) (1 − x)^(shape2 − 1).
    ncp : float or array
        The non-centrality. Above 0, R's own quantiles have only about eight digits.
    lower_tail, log_p : bool
        Whether `p` is the probability below the quantile, and whether it is a logarithm.

    Returns
    -------
    ndarray
        One quantile for each of `p`. Vectors are recycled to the longest, as in R.

    References
    ----------
    Johnson, Kotz and Balakrishnan (1995), Continuous Univariate Distributions, volume 2, Wiley.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.qbeta([0.25], 2, 1)
    array([0.5])
    """
    p, a, b, ncp = in_one_shape(p, shape1=shape1, shape2=shape2, ncp=ncp)
    refuse((a <= 0) | (b <= 0), "shape1 and shape2 must be above 0.")
    refuse(ncp < 0, "ncp is negative; give 0 or more.")
    central = standard("beta", p, lower_tail, log_p, a, b)
    if not ncp.any():
        return central
    # SciPy has no non-central beta, but its odds are a multiple of a non-central F.
    odds = a / b * standard("ncf", p, lower_tail, log_p, 2 * a, 2 * b, ncp)
    with np.errstate(divide="ignore"):
        return np.where(ncp > 0, 1 / (1 + 1 / odds), central)[()]


def qchisq(
    p: ArrayLike, df: ArrayLike, ncp: ArrayLike = 0.0, lower_tail: bool = True, log_p: bool = False
) -> Floats:
    """Quantiles of the chi-square distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    df, ncp : float or array
        The degrees of freedom and the non-centrality.
    lower_tail, log_p : bool
        Whether `p` is the probability below the quantile, and whether it is a logarithm.

    Returns
    -------
    ndarray
        One quantile for each of `p`. Vectors are recycled to the longest, as in R.

    References
    ----------
    Johnson, Kotz and Balakrishnan (1995), Continuous Univariate Distributions, volume 2, Wiley.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.qchisq([0.95], df=1)
    array([3.84145882])
    """
    p, df, ncp = in_one_shape(p, df=df, ncp=ncp)
    refuse(df <= 0, "df must be above 0.")
    refuse(ncp < 0, "ncp is negative; give 0 or more.")
    return standard("ncx2", p, lower_tail, log_p, df, ncp)


def qt(
    p: ArrayLike, df: ArrayLike, ncp: ArrayLike = 0.0, lower_tail: bool = True, log_p: bool = False
) -> Floats:
    """Quantiles of Student's t distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    df, ncp : float or array
        The degrees of freedom, which may be infinite, and the non-centrality.
    lower_tail, log_p : bool
        Whether `p` is the probability below the quantile, and whether it is a logarithm.

    Returns
    -------
    ndarray
        One quantile for each of `p`. Vectors are recycled to the longest, as in R.

    References
    ----------
    Johnson, Kotz and Balakrishnan (1995), Continuous Univariate Distributions, volume 2, Wiley.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.qt([0.975], df=10)
    array([2.22813885])
    """
    p, df, ncp = in_one_shape(p, df=df, ncp=ncp, infinite="df")
    refuse(df <= 0, "df must be above 0.")
    central = standard("t", p, lower_tail, log_p, df)
    if not (skewed := (ncp != 0) & (df < np.inf)).any():
        return central + ncp
    return np.where(skewed, standard("nct", p, lower_tail, log_p, df, ncp), central + ncp)[()]
