"""Latin hypercubes, as the packages lhs and tgp draw them."""

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..core.types import Floats
from .stream import current


def randomLHS(n: float, k: float, preserveDraw: bool = False) -> Floats:
    """A Latin hypercube on [0, 1]ᵏ, equal to that of R's `lhs::randomLHS` bit for bit.

    Parameters
    ----------
    n, k : int
        The numbers of points and of inputs.
    preserveDraw : bool
        Draw column by column, so that a larger `k` leaves the first columns as they are.

    Returns
    -------
    ndarray of shape (n, k)
        Each column has one value in each of n equal intervals.

    References
    ----------
    McKay, Beckman and Conover (1979), "A comparison of three methods for selecting values of input
    variables in the analysis of output from a computer code", Technometrics 21(2).

    Examples
    --------
    >>> from pysensitivity import r
    >>> sorted((4 * r.randomLHS(4, 2)[:, 0]).astype(int).tolist())
    [0, 1, 2, 3]
    """
    n, k = arguments.count(n, "n"), arguments.count(k, "k")
    by_column = arguments.flag(preserveDraw, "preserveDraw")
    if n == 1:
        return current().uniforms(k)[None]
    uniforms = current().uniforms(2 * n * k)
    if by_column:
        keys, offsets = uniforms.reshape(k, 2, n).transpose(1, 2, 0)
    else:
        keys, offsets = uniforms[: n * k].reshape(k, n).T, uniforms[n * k :].reshape(n, k)
    return (np.argsort(keys, axis=0, kind="stable") + offsets) / n


def lhs(n: float, rect: ArrayLike) -> Floats:
    """A Latin hypercube in a box, equal to that of R's `tgp::lhs`.

    Parameters
    ----------
    n : int
        The number of points.
    rect : array of shape (d, 2)
        A row (lower, upper) for each input. A plain pair is one input.

    Returns
    -------
    ndarray of shape (n, d)
        Each column has one value in each of n equal intervals.

    References
    ----------
    McKay, Beckman and Conover (1979), "A comparison of three methods for selecting values of input
    variables in the analysis of output from a computer code", Technometrics 21(2).

    Examples
    --------
    >>> from pysensitivity import r
    >>> sorted(r.lhs(4, [[0, 1], [10, 14]])[:, 1].astype(int).tolist())
    [10, 11, 12, 13]
    """
    n, box = arguments.count(n, "n", 0), np.atleast_2d(arguments.numbers(rect, "rect"))
    if box.ndim != 2 or box.shape[1] != 2 or not len(box):
        raise ValueError(
            f"rect must have a row (lower, upper) for each input; got shape {box.shape}."
        )
    if n == 0:
        return np.empty((0, len(box)))
    # tgp takes only a seed from R's stream, for a generator of its own.
    seed = int(current().samples(1000, 3)[0] @ [10**6, 10**3, 1])
    words = np.random.RandomState(seed).randint(2**32, size=(2, len(box), n), dtype=np.uint32)
    keys, offsets = words.transpose(0, 2, 1) / (2**32 - 1)
    ranks = np.argsort(np.argsort(keys, axis=0, kind="stable"), axis=0) + 1
    lower, upper = box.T
    return (ranks - offsets) / n * (upper - lower) + lower
