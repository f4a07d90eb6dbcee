"""Random numbers from one distribution, and `sample`."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import arguments
from ..core.types import Floats
from .matrices import recycled
from .stream import current

_SCALARS = (float, int)
_ONE = np.array(1)  # NumPy adds this in half the time that it takes for a Python number.


def _length(n: Any) -> int:
    """As in R, a vector stands for its length."""
    if type(n) is int and n >= 0:
        return n
    if np.ndim(n):
        return _length(np.ravel(n)[0] if np.size(n) == 1 else int(np.size(n)))
    return arguments.count(n, "n", 0)


def _parameter(value: ArrayLike, name: str, n: int) -> Floats:
    """One value of a parameter for each of `n` draws."""
    values = arguments.numbers(value, name).ravel(order="F")
    if n and not len(values):
        raise ValueError(f"{name} is empty; give at least one number.")
    return values if len(values) == n else recycled(values, n)


def _shifted(origin: Floats, spread: Floats, draw: Callable[[int], Floats], fault: str) -> Floats:
    """origin + spread * draw, where a spread of 0 draws nothing."""
    if (spread < 0).any():
        raise ValueError(fault)
    moving = spread > 0
    origin[moving] += spread[moving] * draw(int(moving.sum()))
    return origin


def runif(n: Any, min: ArrayLike = 0.0, max: ArrayLike = 1.0) -> Floats:
    """`n` uniform numbers, equal to R's bit for bit. Vectors `min` and `max` are recycled.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    min, max : float or array
        The bounds. Where they are equal, nothing is drawn.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Matsumoto and Nishimura (1998), "Mersenne Twister: a 623-dimensionally equidistributed uniform
    pseudo-random number generator", ACM Transactions on Modeling and Computer Simulation 8(1).

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.runif(3, min=[0, 10], max=[1, 20])
    array([ 0.26550866, 13.721239  ,  0.57285336])
    """
    if type(n) is not int or n < 0:  # A sampler calls this for every point, so each call counts.
        n = _length(n)
    if isinstance(min, _SCALARS) and isinstance(max, _SCALARS) and -inf < min < max < inf:
        return current().uniforms(n, float(min), float(max - min))
    low, high = _parameter(min, "min", n), _parameter(max, "max", n)
    return _shifted(low, high - low, current().uniforms, "min exceeds max; swap them.")


def _normal(n: Any, mean: ArrayLike, sd: ArrayLike, names: tuple[str, str]) -> Floats:
    n = _length(n)
    if isinstance(mean, _SCALARS) and isinstance(sd, _SCALARS) and abs(mean) < inf and 0 < sd < inf:
        out = current().normals(n)
        return out if mean == 0 and sd == 1 else mean + sd * out
    fault = f"{names[1]} is negative; give a standard deviation of 0 or more."
    return _shifted(
        _parameter(mean, names[0], n), _parameter(sd, names[1], n), current().normals, fault
    )


def rnorm(n: Any, mean: ArrayLike = 0.0, sd: ArrayLike = 1.0) -> Floats:
    """`n` normal numbers, equal to R's to 1e-14. Vectors `mean` and `sd` are recycled.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    mean, sd : float or array
        The mean and the standard deviation. Where `sd` is 0, nothing is drawn.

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
    >>> r.rnorm(2)
    array([-0.62645381,  0.18364332])
    """
    return _normal(n, mean, sd, ("mean", "sd"))


def rlnorm(n: Any, meanlog: ArrayLike = 0.0, sdlog: ArrayLike = 1.0) -> Floats:
    """`n` numbers whose logarithms are `rnorm(n, meanlog, sdlog)`.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    meanlog, sdlog : float or array
        The mean and the standard deviation of the logarithm. Vectors are recycled.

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
    >>> r.rlnorm(2)
    array([0.53448383, 1.20158717])
    """
    return np.exp(_normal(n, meanlog, sdlog, ("meanlog", "sdlog")))


def rexp(n: Any, rate: ArrayLike = 1.0) -> Floats:
    """`n` exponential numbers, equal to R's bit for bit.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    rate : float or array
        One over the mean. A vector is recycled.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Ahrens and Dieter (1972), "Computer methods for sampling from the exponential and normal
    distributions", Communications of the ACM 15(10).

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rexp(2)
    array([0.75518183, 1.18164278])
    """
    n = _length(n)
    rates = _parameter(rate, "rate", n)
    if (rates <= 0).any():
        raise ValueError("rate must be above 0; it is one over the mean.")
    return 1 / rates * current().exponentials(n)


def rweibull(n: Any, shape: ArrayLike, scale: ArrayLike = 1.0) -> Floats:
    """`n` Weibull numbers, scale · (−ln u)^(1 / shape), equal to R's to 1e-14.

    Parameters
    ----------
    n : int
        The number of draws. A vector stands for its length.
    shape, scale : float or array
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
    >>> r.rweibull(2, shape=2)
    array([1.15156754, 0.99424766])
    """
    n = _length(n)
    shapes, scales = _parameter(shape, "shape", n), _parameter(scale, "scale", n)
    if (shapes <= 0).any():
        raise ValueError("shape must be above 0.")

    def standard(count: int) -> Floats:
        return (-np.log(current().uniforms(count))) ** (1 / shapes[scales > 0])

    return _shifted(np.zeros(n), scales, standard, "scale is negative; give 0 or more.")


def sample(x: Any, size: float | None = None, replace: bool = False) -> NDArray[Any]:
    """A random sample of the elements of `x`, by default a shuffle of them all.

    As in R, a single number n stands for 1 ... n, so subtract 1 to index an array with the result,
    or pass `range(n)`. A sequence of length one is just that one element.

    Parameters
    ----------
    x : int or array
        The elements. A matrix is read by column.
    size : int, optional
        How many to draw; by default as many as there are.
    replace : bool
        Whether an element can be drawn again.

    Returns
    -------
    ndarray of shape (size,)

    References
    ----------
    Becker, Chambers and Wilks (1988), The New S Language, Wadsworth & Brooks/Cole.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.sample(10, 3)
    array([9, 4, 7])
    >>> r.sample(["a", "b"], 3, replace=True).tolist()
    ['a', 'b', 'a']
    """
    items = None if type(x) is int or np.isscalar(x) else np.ravel(x, order="F")
    n = arguments.count(x, "x", 0) if items is None else len(items)
    size = n if size is None else arguments.count(size, "size", 0)
    replace = arguments.flag(replace, "replace")
    if size > n and not (replace and n):
        raise ValueError(
            f"size is {size}, but x has only {n} elements. Ask for fewer, or pass replace=True."
        )
    if n > 2**52:
        raise ValueError(f"x must be at most 2**52, as in R; got {x!r}.")
    drawn = current().samples(n, size, 1, replace)[0]
    return drawn + _ONE if items is None else items[drawn]
