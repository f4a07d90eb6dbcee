"""Quantiles of the laws that have only a location and a scale."""

import numpy as np
from numpy.typing import ArrayLike

from ...core.types import Floats
from ..parameters import refuse
from .tails import in_one_shape, scaled, standard


def qunif(
    p: ArrayLike,
    min: ArrayLike = 0.0,
    max: ArrayLike = 1.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Floats:
    """Quantiles of the uniform distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    min, max : float or array
        The bounds.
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
    >>> r.qunif([0.25, 0.5], min=10, max=14)
    array([11., 12.])
    """
    p, low, high = in_one_shape(p, min=min, max=max)
    refuse(low > high, "min exceeds max; swap them.")
    return low + standard("uniform", p, lower_tail, log_p) * (high - low)


def qnorm(
    p: ArrayLike,
    mean: ArrayLike = 0.0,
    sd: ArrayLike = 1.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Floats:
    """Quantiles of the normal distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    mean, sd : float or array
        The mean and the standard deviation.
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
    >>> r.qnorm([0.5, 0.975])
    array([0.        , 1.95996398])
    """
    p, mean, sd = in_one_shape(p, mean=mean, sd=sd)
    return mean + scaled(standard("norm", p, lower_tail, log_p), sd, "sd")


def qlnorm(
    p: ArrayLike,
    meanlog: ArrayLike = 0.0,
    sdlog: ArrayLike = 1.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Floats:
    """Quantiles of the log-normal distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    meanlog, sdlog : float or array
        The mean and the standard deviation of the logarithm.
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
    >>> r.qlnorm([0, 0.5])
    array([0., 1.])
    """
    p, mean, sd = in_one_shape(p, meanlog=meanlog, sdlog=sdlog)
    return np.exp(mean + scaled(standard("norm", p, lower_tail, log_p), sd, "sdlog"))


def qexp(
    p: ArrayLike, rate: ArrayLike = 1.0, lower_tail: bool = True, log_p: bool = False
) -> Floats:
    """Quantiles of the exponential distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    rate : float or array
        One over the mean.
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
    >>> r.qexp([0.5], rate=2)
    array([0.34657359])
    """
    p, rate = in_one_shape(p, rate=rate)
    refuse(rate <= 0, "rate must be above 0; it is one over the mean.")
    return standard("expon", p, lower_tail, log_p) / rate


def qlogis(
    p: ArrayLike,
    location: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Floats:
    """Quantiles of the logistic distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    location, scale : float or array
        The quantile is location + scale · ln(p / (1 − p)).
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
    >>> r.qlogis([0.5, 0.75])
    array([0.        , 1.09861229])
    """
    p, location, scale = in_one_shape(p, location=location, scale=scale)
    return location + scaled(standard("logistic", p, lower_tail, log_p), scale, "scale")


def qcauchy(
    p: ArrayLike,
    location: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Floats:
    """Quantiles of the Cauchy distribution.

    Parameters
    ----------
    p : float or array
        Probabilities.
    location, scale : float or array
        The median, and its distance from the quartiles.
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
    >>> r.qcauchy([0.25, 0.75], location=10)
    array([ 9., 11.])
    """
    p, location, scale = in_one_shape(p, location=location, scale=scale)
    return location + scaled(standard("cauchy", p, lower_tail, log_p), scale, "scale")


def qgumbel(
    p: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, lower_tail: bool = True
) -> Floats:
    """Quantiles of Gumbel's law of maxima, as R's `evd::qgumbel` gives them.

    Parameters
    ----------
    p : float or array
        Probabilities.
    loc, scale : float or array
        The probability below x is exp(−exp(−(x − loc) / scale)).
    lower_tail : bool
        Whether `p` is the probability below the quantile.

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
    >>> r.qgumbel([0.5])
    array([0.36651292])
    """
    p, loc, scale = in_one_shape(p, loc=loc, scale=scale)
    return loc + scaled(standard("gumbel_r", p, lower_tail, False), scale, "scale")
