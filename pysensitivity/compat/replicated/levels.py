"""The number q of levels of each input, and the orthogonal arrays of q² rows."""

import math
from itertools import count
from typing import Literal

from ... import arguments
from ...core.finite_fields import has_field, is_prime, orthogonal_array
from ...core.types import Ints
from ...errors import warn
from ...r.stream import current
from ...validation.limits import amount, check_memory

_FIELDS = "an odd prime, or 9, 25, 27, 49 or 81"


def _first_prime(least: int) -> int:
    return next(filter(is_prime, count(least)))


def _nearby_prime(N: int, tail: bool) -> int:
    """The largest prime up to √N, or without `tail` the least from √N on."""
    if tail:
        return next(filter(is_prime, range(math.isqrt(N), 1, -1)), 2)
    return _first_prime(math.isqrt(N - 1) + 1)


def prime_levels(N: int, d: int, tail: bool) -> int:
    """A prime near √N that has room for `d` columns."""
    q = _nearby_prime(N, tail)
    if min(q * q, N) < (d - 1) ** 2:
        q = _first_prime(d - 1)
    return _announced(q, N, "N", f"a prime that is at least {d - 1}")


def field_levels(N: int, d: int, tail: bool = True, least: int = 0, name: str = "N") -> int:
    """The size of a field near √N that has room for `d` columns, unless √N is below `least`."""
    q = math.isqrt(N)
    if q * q != N or not has_field(q):
        q = _nearby_prime(N, tail)
    if q < max(d, 3) or least**2 > N:
        q = _first_prime(d + 1)
    return _announced(q, N, name, f"{_FIELDS}, that is at least the {d} inputs")


def _announced(q: int, N: int, name: str, rule: str) -> int:
    if q * q != N:
        warn(f"{name}={N} is replaced by {q * q}, as it must be the square of {rule}.")
    return q


def draw_array(q: int, d: int, kind: str) -> Ints:
    """An orthogonal array with levels from 0, on slopes that are drawn."""
    return orthogonal_array(q, current().samples(q, d)[0], kind)


def addelman_const(
    dimension: float, levels: float, choice: Literal["U", "V", "W", "X"] = "U"
) -> Ints:
    """An orthogonal array of strength 2, equal to R's from R's seed.

    Any two of its columns show every pair of levels exactly once.

    Parameters
    ----------
    dimension : int
        The number of columns, at most `levels`.
    levels : int
        The number q of levels: an odd prime, or 9, 25, 27, 49 or 81.
    choice : {"U", "V", "W", "X"}
        Which of the four constructions to use.

    Returns
    -------
    ndarray of shape (q², dimension)
        As in R, the levels are 1 to q.

    References
    ----------
    Addelman and Kempthorne (1961), "Some main-effect plans and orthogonal arrays of strength two",
    The Annals of Mathematical Statistics 32(4).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> array = ps.addelman_const(4, 5)
    >>> len({(a, b) for a, b in array[:, [0, 3]]})
    25
    """
    d, q = arguments.count(dimension, "dimension"), arguments.count(levels, "levels")
    kind = arguments.choice(choice, "choice", ("U", "V", "W", "X"))
    check_memory(32 * q * q * d, f"An array of {amount(q * q)} rows", "Lower levels.")
    if not has_field(q) or d > q:
        raise ValueError(
            f"levels must be {_FIELDS}, and at least dimension={d}; got {levels!r}. Try "
            f"{_first_prime(max(q, d, 3))}."
        )
    return draw_array(q, d, kind) + 1
