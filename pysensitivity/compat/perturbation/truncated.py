"""The truncated normal and Gumbel laws."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ...core.types import Floats
from ...r.parameters import length, parameter, refuse
from ...r.stream import current

_Function = Callable[[Floats], Floats]


class _Law(NamedTuple):
    """A standard law, with each tail's probability and quantile, and its parameters' names."""

    density: _Function
    tails: tuple[_Function, _Function]
    quantiles: tuple[_Function, _Function]
    names: tuple[str, str]


_NORMAL = _Law(
    lambda z: np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi),
    (ndtr, lambda z: ndtr(-z)),
    (ndtri, lambda p: -ndtri(p)),
    ("mean", "sd"),
)
_GUMBEL = _Law(
    lambda z: np.exp(-z - np.exp(-z)),
    (lambda z: np.exp(-np.exp(-z)), lambda z: -np.expm1(-np.exp(-z))),
    (lambda p: -np.log(-np.log(p)), lambda p: -np.log(-np.log1p(-p))),
    ("loc", "scale"),
)


@np.errstate(over="ignore", divide="ignore", invalid="ignore")
def _evaluate(law: _Law, kind: str, at: ArrayLike, *given: ArrayLike) -> Floats:
    """The density ("d"), the probability ("p") or the quantile ("q"), with R's recycling."""
    x = np.asarray(at, dtype=np.float64)
    n = max(x.size, *map(np.size, given)) if x.size else 0
    shape, x = x.shape if x.size == n else (n,), x.ravel("F") if x.size == n else np.resize(x, n)
    names = *law.names, "min", "max"
    loc, scale, low, high = (
        parameter(v, k, n, k in names[2:]) for v, k in zip(given, names, strict=True)
    )
    refuse(scale <= 0, f"{names[1]} must be above 0.")
    refuse(low >= high, "min must be below max.")
    # Far to the right, probabilities keep their digits only as those of the upper tail.
    upper = low > loc

    def by_tail(pair: tuple[_Function, _Function], values: Floats) -> Floats:
        return np.where(upper, pair[1](values), pair[0](values)) if upper.any() else pair[0](values)

    start, end = (by_tail(law.tails, (bound - loc) / scale) for bound in (low, high))
    refuse(
        start == end, f"The law has no mass between min and max. Check {names[0]} and {names[1]}."
    )
    if kind == "q":
        refuse((x < 0) | (x > 1), "p must hold probabilities, from 0 to 1.")
        values = np.clip(loc + scale * by_tail(law.quantiles, (1 - x) * start + x * end), low, high)
    elif kind == "p":
        values = np.abs(
            (by_tail(law.tails, (np.clip(x, low, high) - loc) / scale) - start) / (end - start)
        )
    else:
        inside = law.density((x - loc) / scale) / (scale * np.abs(end - start))
        values = np.where((x < low) | (x > high) | np.isinf(x), 0, inside)
    return values.reshape(shape, order="F")[()]


def _draw(law: _Law, n: Any, *given: ArrayLike) -> Floats:
    _evaluate(law, "q", 0.5, *given)  # A call that is refused should draw nothing.
    return _evaluate(law, "q", current().uniforms(length(n)), *given)


def dnorm_trunc(
    x: ArrayLike,
    mean: ArrayLike = 0,
    sd: ArrayLike = 1,
    min: ArrayLike = -1e6,
    max: ArrayLike = 1e6,
) -> Floats:
    """The density of a truncated normal law.

    Parameters
    ----------
    x : float or array
        The values.
    mean, sd, min, max : float or array
        The parameters before truncation, and the bounds. Vectors are recycled.

    Returns
    -------
    ndarray

    References
    ----------
    Johnson, Kotz and Balakrishnan. Continuous Univariate Distributions, volume 1, chapter 13.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> print(ps.dnorm_trunc(0.0, min=0).round(4))
    0.7979
    """
    return _evaluate(_NORMAL, "d", x, mean, sd, min, max)


def pnorm_trunc(
    q: ArrayLike,
    mean: ArrayLike = 0,
    sd: ArrayLike = 1,
    min: ArrayLike = -1e6,
    max: ArrayLike = 1e6,
) -> Floats:
    """The distribution function of a truncated normal law.

    Parameters
    ----------
    q : float or array
        The values.
    mean, sd, min, max : float or array
        The parameters before truncation, and the bounds. Vectors are recycled.

    Returns
    -------
    ndarray

    References
    ----------
    Johnson, Kotz and Balakrishnan. Continuous Univariate Distributions, volume 1, chapter 13.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> print(ps.pnorm_trunc(1.0, min=0).round(4))
    0.6827
    """
    return _evaluate(_NORMAL, "p", q, mean, sd, min, max)


def qnorm_trunc(
    p: ArrayLike,
    mean: ArrayLike = 0,
    sd: ArrayLike = 1,
    min: ArrayLike = -1e6,
    max: ArrayLike = 1e6,
) -> Floats:
    """The quantiles of a truncated normal law.

    Parameters
    ----------
    p : float or array
        The probabilities.
    mean, sd, min, max : float or array
        The parameters before truncation, and the bounds. Vectors are recycled.

    Returns
    -------
    ndarray

    References
    ----------
    Johnson, Kotz and Balakrishnan. Continuous Univariate Distributions, volume 1, chapter 13.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> print(ps.qnorm_trunc(0.5, min=0).round(4))
    0.6745
    """
    return _evaluate(_NORMAL, "q", p, mean, sd, min, max)


def rnorm_trunc(
    n: Any, mean: ArrayLike = 0, sd: ArrayLike = 1, min: ArrayLike = -1e6, max: ArrayLike = 1e6
) -> Floats:
    """Draws from a truncated normal law.

    Parameters
    ----------
    n : int
        The number of draws. Each takes one uniform from R's stream.
    mean, sd, min, max : float or array
        The parameters before truncation, and the bounds. Vectors are recycled.

    Returns
    -------
    ndarray

    References
    ----------
    Johnson, Kotz and Balakrishnan. Continuous Univariate Distributions, volume 1, chapter 13.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> bool(ps.rnorm_trunc(100, min=2, max=3).min() >= 2)
    True
    """
    return _draw(_NORMAL, n, mean, sd, min, max)


def dgumbel_trunc(
    x: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    min: ArrayLike = -1e6,
    max: ArrayLike = 1e6,
) -> Floats:
    """The density of a truncated Gumbel law.

    Parameters
    ----------
    x : float or array
        The values.
    loc, scale, min, max : float or array
        The parameters before truncation, and the bounds. Vectors are recycled.

    Returns
    -------
    ndarray

    References
    ----------
    Johnson, Kotz and Balakrishnan. Continuous Univariate Distributions, volume 2, chapter 22.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> print(ps.dgumbel_trunc(0.0, min=0).round(4))
    0.582
    """
    return _evaluate(_GUMBEL, "d", x, loc, scale, min, max)


def pgumbel_trunc(
    q: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    min: ArrayLike = -1e6,
    max: ArrayLike = 1e6,
) -> Floats:
    """The distribution function of a truncated Gumbel law.

    Parameters
    ----------
    q : float or array
        The values.
    loc, scale, min, max : float or array
        The parameters before truncation, and the bounds. Vectors are recycled.

    Returns
    -------
    ndarray

    References
    ----------
    Johnson, Kotz and Balakrishnan. Continuous Univariate Distributions, volume 2, chapter 22.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> print(ps.pgumbel_trunc(1.0, min=0).round(4))
    0.5131
    """
    return _evaluate(_GUMBEL, "p", q, loc, scale, min, max)


def qgumbel_trunc(
    p: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    min: ArrayLike = -1e6,
    max: ArrayLike = 1e6,
) -> Floats:
    """The quantiles of a truncated Gumbel law.

    Parameters
    ----------
    p : float or array
        The probabilities.
    loc, scale, min, max : float or array
        The parameters before truncation, and the bounds. Vectors are recycled.

    Returns
    -------
    ndarray

    References
    ----------
    Johnson, Kotz and Balakrishnan. Continuous Univariate Distributions, volume 2, chapter 22.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> print(ps.qgumbel_trunc(0.5, min=0).round(4))
    0.9679
    """
    return _evaluate(_GUMBEL, "q", p, loc, scale, min, max)


def rgumbel_trunc(
    n: Any, loc: ArrayLike = 0, scale: ArrayLike = 1, min: ArrayLike = -1e6, max: ArrayLike = 1e6
) -> Floats:
    """Draws from a truncated Gumbel law.

    Parameters
    ----------
    n : int
        The number of draws. Each takes one uniform from R's stream.
    loc, scale, min, max : float or array
        The parameters before truncation, and the bounds. Vectors are recycled.

    Returns
    -------
    ndarray

    References
    ----------
    Johnson, Kotz and Balakrishnan. Continuous Univariate Distributions, volume 2, chapter 22.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> bool(ps.rgumbel_trunc(100, min=2, max=3).min() >= 2)
    True
    """
    return _draw(_GUMBEL, n, loc, scale, min, max)
