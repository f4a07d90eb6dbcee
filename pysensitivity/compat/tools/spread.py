"""`discrepancyCriteria_cplus` and `maximin_cplus`: how evenly a design fills the unit cube."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import arguments
from ...core.discrepancy import DISCREPANCIES, discrepancy
from ...core.types import Floats
from ...errors import listing, warn
from ..base.tolerance import warn_ignored


def _unit_points(design: Any) -> Floats:
    points = arguments.numbers(design, "design")
    points = points[:, None] if points.ndim == 1 else points
    if points.ndim != 2 or not points.size:
        raise ValueError(f"design must have one point in each row; got the shape {points.shape}.")
    if points.min() >= 0 and points.max() <= 1:
        return points
    if (constant := np.flatnonzero(np.ptp(points, axis=0) == 0)).size:
        raise ValueError(
            f"design leaves [0, 1], but its columns {listing(constant)} (counted from 0) are "
            "constant, so they cannot be mapped to it. Scale the design by its bounds."
        )
    warn(
        "design leaves [0, 1], so as in R each column is mapped to it by its own extremes. To "
        "compare designs, scale them all by the same bounds."
    )
    return (points - points.min(axis=0)) / np.ptp(points, axis=0)


def discrepancyCriteria_cplus(design: Any, type: str | Sequence[str] = "all") -> dict[str, float]:
    """The L² discrepancies of a design, with R's numbers. Lower is more even.

    Parameters
    ----------
    design : array or data frame of shape (n, d)
        Points in the unit cube, with n ≥ d. If any lies outside, every column is mapped to [0, 1].
    type : str or list of str
        "all", or any of "C2" (centred), "L2", "L2star", "M2" (modified), "S2" (symmetric) and "W2"
        (wrap-around).

    Returns
    -------
    dict
        With keys such as "DisC2", in the order above.

    References
    ----------
    Hickernell (1998), "A generalized discrepancy and quadrature error bound", Mathematics of
    Computation 67(221).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.discrepancyCriteria_cplus([[0.25], [0.75]], "L2star")
    {'DisL2star': 0.144...}
    """
    points, asked = _unit_points(design), arguments.as_list(type)
    if len(points) < points.shape[1]:
        raise ValueError(
            f"design has the shape {points.shape}, with fewer points than inputs, which R refuses "
            "too. Give one point in each row."
        )
    known = [*DISCREPANCIES, "all"]
    warn_ignored((x for x in asked if x not in known), f"type takes {listing(known, 7)}.")
    kinds = [kind for kind in DISCREPANCIES if kind in asked or "all" in asked]
    return {f"Dis{kind}": discrepancy(points, kind) for kind in kinds}


def maximin_cplus(design: Any) -> float:
    """The least distance between two points of a design, with R's number. Higher is more spread.

    Parameters
    ----------
    design : array or data frame of shape (n, d)
        Points in the unit cube. If any lies outside, every column is mapped to [0, 1].

    Returns
    -------
    float
        The Euclidean distance; for a single point, the diagonal of the cube.

    References
    ----------
    Johnson, Moore and Ylvisaker (1990), "Minimax and maximin distance designs", Journal of
    Statistical Planning and Inference 26(2).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.maximin_cplus([[0, 0], [0.3, 0.4], [1, 1]])
    0.5
    """
    from scipy.spatial import KDTree

    points = _unit_points(design)
    tree, least = KDTree(points), math.sqrt(points.shape[1])
    # The nearest neighbours of a few rows give a bound, which prunes the search for all the others.
    for queries in (points[:64], points):
        least = min(least, tree.query(queries, [2], distance_upper_bound=least)[0].min())
    return float(least)
