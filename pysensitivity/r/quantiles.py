"""Quantile functions, with R's parameters. SciPy does the work."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..core.types import Floats
from .matrices import recycled


def _in_one_shape(p: ArrayLike, **parameters: Any) -> list[Floats]:
    """`p` and the parameters in the shape of the longest, which the others fill by column."""
    given = {name: arguments.numbers(x, name) for name, x in {"p": p, **parameters}.items()}
    for name in parameters:
        if not given[name].size:
            raise ValueError(f"{name} is empty; give at least one number.")
    longest = max(given.values(), key=np.size) if given["p"].size else given["p"]
    filled = (recycled(x.ravel("F"), longest.size) for x in given.values())
    return [x.reshape(longest.shape, order="F") for x in filled]


def _refuse(wrong: Any, message: str) -> None:
    if wrong.any():
        raise ValueError(message)


def _standard(family: str, p: Floats, lower_tail: bool, log_p: bool, *shapes: Floats) -> Floats:
    """The quantiles of a family of `scipy.stats`, at location 0 and scale 1."""
    from scipy import stats

    law = getattr(stats, family)
    this, other = (law.ppf, law.isf)[:: 1 if arguments.flag(lower_tail, "lower_tail") else -1]
    if not arguments.flag(log_p, "log_p"):
        _refuse((p < 0) | (p > 1), "p must hold probabilities, from 0 to 1.")
        return this(p, *shapes)
    _refuse(p > 0, "With log_p=True, p must hold logarithms of probabilities: 0 or less.")
    _refuse(p < -708, "With log_p=True, p must be -708 or more, or exp(p) underflows.")
    # A probability near 1 keeps its digits only as the probability of the other tail.
    return np.where(p < -1, this(np.exp(p), *shapes), other(-np.expm1(p), *shapes))[()]


def _scaled(standard: Floats, scale: Floats, name: str) -> Floats:
    """As in R, the quantiles at 0 and 1 stay infinite even if the scale is 0."""
    _refuse(scale < 0, f"{name} is negative; give 0 or more.")
    return standard * np.where(np.isinf(standard), 1, scale)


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
    p, low, high = _in_one_shape(p, min=min, max=max)
    _refuse(low > high, "min exceeds max; swap them.")
    return low + _standard("uniform", p, lower_tail, log_p) * (high - low)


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
    p, mean, sd = _in_one_shape(p, mean=mean, sd=sd)
    return mean + _scaled(_standard("norm", p, lower_tail, log_p), sd, "sd")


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
    p, mean, sd = _in_one_shape(p, meanlog=meanlog, sdlog=sdlog)
    return np.exp(mean + _scaled(_standard("norm", p, lower_tail, log_p), sd, "sdlog"))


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
    p, rate = _in_one_shape(p, rate=rate)
    _refuse(rate <= 0, "rate must be above 0; it is one over the mean.")
    return _standard("expon", p, lower_tail, log_p) / rate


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
    p, shape, scale = _in_one_shape(p, shape=shape, scale=scale)
    _refuse((shape <= 0) | (scale <= 0), "shape and scale must be above 0.")
    return _standard("weibull_min", p, lower_tail, log_p, shape) * scale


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
    if rate is not None and scale is not None:
        raise TypeError("qgamma takes rate or scale, which is 1 / rate. Leave one of them out.")
    given = {"rate": 1.0 if rate is None else rate} if scale is None else {"scale": scale}
    p, shape, size = _in_one_shape(p, shape=shape, **given)
    _refuse((shape <= 0) | (size <= 0), f"shape and {next(iter(given))} must be above 0.")
    return _standard("gamma", p, lower_tail, log_p, shape) * (1 / size if scale is None else size)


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
    p, a, b, ncp = _in_one_shape(p, shape1=shape1, shape2=shape2, ncp=ncp)
    _refuse((a <= 0) | (b <= 0), "shape1 and shape2 must be above 0.")
    _refuse(ncp < 0, "ncp is negative; give 0 or more.")
    central = _standard("beta", p, lower_tail, log_p, a, b)
    if not ncp.any():
        return central
    # SciPy has no non-central beta, but its odds are a multiple of a non-central F.
    odds = a / b * _standard("ncf", p, lower_tail, log_p, 2 * a, 2 * b, ncp)
    with np.errstate(divide="ignore"):
        return np.where(ncp > 0, 1 / (1 + 1 / odds), central)[()]
