"""The arguments of draws and quantiles, as R reads them."""

from collections.abc import Callable
from math import inf, isfinite
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import arguments
from ..core.types import Floats

SCALARS = (float, int)


def recycled(values: NDArray[Any], n: int) -> NDArray[Any]:
    """A new vector that repeats `values` up to the length `n`. `np.resize` is far slower."""
    return np.tile(values, -(-n // max(len(values), 1)))[:n]


def truncated(value: Any, name: str) -> int:
    """A count. As in R, a fraction is dropped."""
    if type(value) is int and value >= 0:
        return value
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < inf:
        return int(float(value))
    return arguments.count(value, name, 0)


def length(n: Any) -> int:
    """The number of draws. As in R, a vector stands for its length."""
    if type(n) is int and n >= 0:
        return n
    if np.ndim(n):
        return length(np.ravel(n)[0] if np.size(n) == 1 else int(np.size(n)))
    return truncated(n, "n")


def numbers(value: Any, name: str, infinite: bool = False) -> Floats:
    """A new array of numbers, which must be finite unless `infinite`."""
    if not infinite:
        return arguments.numbers(value, name)
    given = np.asarray(value)
    if given.dtype.kind not in "fO":
        return arguments.numbers(given, name)
    above, below = given == inf, given == -inf
    values = arguments.numbers(np.where(above | below, 0, given), name)
    values[above], values[below] = inf, -inf
    return values


def parameter(value: ArrayLike, name: str, n: int, infinite: bool = False) -> Floats:
    """A parameter of `n` draws, as one value for them all or as one for each."""
    if isinstance(value, SCALARS) and isfinite(value):
        return np.array([value], dtype=np.float64)
    values = numbers(value, name, infinite).ravel(order="F")
    if n and not len(values):
        raise ValueError(f"{name} is empty; give at least one number.")
    return values if len(values) in (1, n) else recycled(values, n)


def refuse(wrong: Any, message: str) -> None:
    if np.count_nonzero(wrong):
        raise ValueError(message)


def shifted(
    n: int, origin: Floats, spread: Floats, draw: Callable[[int], Floats], fault: str
) -> Floats:
    """`n` values of origin + spread * draw, where a spread of 0 draws nothing."""
    refuse(spread < 0, fault)
    if spread.all():
        return origin + spread * draw(n)
    out, spread = recycled(origin, n), np.broadcast_to(spread, n)
    moving = spread > 0
    out[moving] += spread[moving] * draw(int(moving.sum()))
    return out


def rate_or_scale(function: str, rate: Any, scale: Any) -> tuple[str, Any]:
    """The name and the value of whichever was given."""
    if rate is not None and scale is not None:
        raise TypeError(
            f"{function} takes rate or scale, which is 1 / rate. Leave one of them out."
        )
    return ("rate", 1.0 if rate is None else rate) if scale is None else ("scale", scale)
