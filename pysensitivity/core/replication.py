"""Closed Sobol' indices from two replicated designs (Tissot and Prieur, 2015).

The two designs show the same combinations of levels of any one or two inputs, each equally often.
So their rows can be paired as in Pick-and-Freeze, once for each such subset, without more runs.
"""

from collections.abc import Sequence

import numpy as np

from .types import Ints


def partners(first: Ints, second: Ints) -> Ints:
    """For each row of the first design, the row of the second with the same key.

    Rows with equal keys are paired in the order in which they stand.
    """
    rows = np.empty(len(first), np.int64)
    rows[np.argsort(first, kind="stable")] = np.argsort(second, kind="stable")
    return rows


def partners_by_subset(levels: Ints, subsets: Sequence[Sequence[int]]) -> Ints:
    """The `partners` for each subset of one or two columns: shape (rows, subsets).

    `levels` has both designs, one below the other, as whole numbers from 0.
    """
    count, found = int(levels.max()) + 1, np.empty((len(subsets), len(levels) // 2), np.int64)
    for row, u in zip(found, subsets, strict=True):
        # NumPy sorts keys of 16 bits in linear time.
        keys = levels[:, u[0]].astype(np.min_scalar_type(count ** len(u)))
        if u[1:]:
            keys = keys * count + levels[:, u[1]].astype(keys.dtype)
        row[:] = partners(*np.split(keys, 2))
    return found.T


def simplex_cells(m: int, M: int) -> tuple[Ints, Ints]:
    """The Mᵐ equal simplexes that fill 0 ≤ x₁ ≤ … ≤ xₘ ≤ M (Gilquin, Prieur and Arnaud, 2015).

    Each is the corner κ of a unit cube, and an order σ of the coordinates within it. Sorting the
    coordinates of each cube of the whole grid gives each simplex once. They are listed by κ, whose
    first coordinate varies fastest, and then by σ.
    """
    cubes = np.arange(M**m)[:, None] // M ** np.arange(m) % M
    corners, orders = np.sort(cubes, axis=1), np.argsort(cubes, axis=1, kind="stable")
    listed = np.lexsort((*orders.T[::-1], *corners.T))
    return corners[listed], orders[listed]
