"""R's choice of well-spread trajectories among many.

Distances on a grid tie on paper, and R's rounding picks the winner. So they are first found quickly
in doubles, and those within rounding error of the best are then found again as R finds them.
"""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from ...core.types import Bools, Floats
from ...errors import warn
from ...views.progress import progress_bar

_CLOSE = 1e-11  # Distances within this relative gap may be tied on paper.
_BINARY_PLACES = 1200  # With this many places, an integer holds any double exactly.


def spread_out(paths: Floats, r: int, pracma: bool | None = False) -> list[int]:
    """The first path, and then again and again the farthest from its nearest chosen one.

    R rounds otherwise if its package `pracma` is installed. None stands for False, with a warning
    if that matters.
    """

    @cache
    def exactly(i: int, j: int, pracma: bool) -> float:
        return distance_in_r(paths[i], paths[j], pracma)

    def winner(best: list[int], rivals: Bools, pracma: bool) -> int:
        exact = [
            min(exactly(chosen[i], j, pracma) for i in np.flatnonzero(close))
            for j, close in zip(best, rivals.T, strict=True)
        ]
        return best[int(np.argmax(exact))]

    chosen, distances = [0], np.empty((r, len(paths)))
    nearest = np.full(len(paths), np.inf)
    with progress_bar(r - 1, "trajectories") as bar:
        for k in range(1, r):
            distances[k - 1] = _distances(paths[chosen[-1]], paths)
            nearest = np.minimum(nearest, distances[k - 1])
            # A chosen path must not tie with its own reverse, which is at distance 0 too.
            nearest[chosen] = -1
            best = np.flatnonzero(nearest >= nearest.max() * (1 - _CLOSE)).tolist()
            if len(best) > 1 and nearest.max() > 0:
                rivals = distances[:k, best] <= nearest[best] * (1 + _CLOSE)
                first = winner(best, rivals, bool(pracma))
                if pracma is None and winner(best, rivals, True) != first:
                    pracma = False
                    warn(
                        "Some trajectories are tied in their spread, and R picks others if its "
                        "package pracma is installed. This design is R's without it, and as good. "
                        'Add "pracma": True to design for the other, or False to keep this one.'
                    )
                best = [first]
            chosen.append(best[0])
            bar.update()
    return chosen


def _distances(path: Floats, paths: Floats) -> Floats:
    """The mean distance from one path's points to the other path, in the larger direction."""
    from scipy.spatial.distance import cdist

    points = paths.reshape(-1, paths.shape[-1])
    squares = cdist(path, points, "sqeuclidean").reshape(len(path), len(paths), -1)
    there, back = np.sqrt(squares.min(axis=2)), np.sqrt(squares.min(axis=0))
    return np.maximum(there.mean(axis=0), back.mean(axis=1))


def distance_in_r(first: Floats, second: Floats, pracma: bool = False) -> float:
    """The distance of `_distances`, rounded as in R on x86-64, which adds in 80 bits."""
    if pracma:  # It takes |s|² + |t|² − 2 s·t, and the reference BLAS adds s·t in doubles.
        s, t = (
            np.array(
                [_sum(map(_fixed, x)) / (1 << _BINARY_PLACES) for x in np.square(path).tolist()]
            )
            for path in (first, second)
        )
        products = np.cumsum(first[:, None] * second, axis=2)[..., -1]
        roots = np.sqrt(np.maximum(s[:, None] + t - 2 * products, 0))
        return max(_mean(roots.min(axis=axis).tolist()) for axis in (0, 1))
    squares = np.square(first[:, None] - second)
    return max(_mean([_nearest(x) for x in side]) for side in (squares, squares.swapaxes(0, 1)))


def _nearest(squares: Floats) -> float:
    """The distance to the nearest of some points, given each one's squared differences."""
    rough = squares.sum(axis=1)
    close = squares[rough <= rough.min() * (1 + _CLOSE)].tolist()
    return math.sqrt(min(_sum(map(_fixed, terms)) for terms in close) / (1 << _BINARY_PLACES))


def _mean(values: list[float]) -> float:
    """R corrects a first mean by the mean of the deviations from it."""
    terms = [_fixed(value) for value in values]
    first = _quotient(_sum(terms), len(terms))
    correction = _quotient(_sum(_rounded(term - first) for term in terms), len(terms))
    return _rounded(first + correction) / (1 << _BINARY_PLACES)


def _fixed(value: float) -> int:
    """A double as a fixed-point integer, in which 80-bit sums can be copied on any processor."""
    top, bottom = value.as_integer_ratio()
    return top << (_BINARY_PLACES + 1 - bottom.bit_length())


def _sum(terms: Iterable[int]) -> int:
    total = 0
    for term in terms:
        total = _rounded(total + term)
    return total


def _quotient(total: int, n: int) -> int:
    whole, remainder = divmod(total, n)
    return _rounded(whole | bool(remainder))  # A remainder must not look like an exact half.


def _rounded(value: int) -> int:
    """To the 64 significant bits of an 80-bit number, with halves going to the even neighbour."""
    extra = value.bit_length() - 64
    if extra <= 0:
        return value
    return (value + (1 << (extra - 1)) - 1 + (value >> extra & 1)) >> extra << extra
