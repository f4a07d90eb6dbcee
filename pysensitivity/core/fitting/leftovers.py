"""Telling noise from structure that a fit has missed."""

import numpy as np

from ..types import Floats

_MOST_ROWS = 4000
_MOST_COLUMNS = 8
_BEYOND_CHANCE = 3.5


def nearest_rows(X: Floats, weights: Floats) -> list[np.ndarray]:
    """For the first rows, the nearest other row in the ranks of the 1, 2, 4, ... main columns.

    Fewer columns bring the neighbours closer, and more leave less out.
    """
    from scipy.spatial import KDTree

    columns = np.argsort(-weights, kind="stable")[:_MOST_COLUMNS]
    rows = X[:, columns]
    ranks = np.column_stack([np.searchsorted(np.sort(column), column) for column in rows.T])
    # A jitter spreads the choice among equal rows, which would all take the same neighbour.
    points = ranks + np.random.default_rng(0).random(ranks.shape) / 2
    found = []
    for count in sorted({min(2**k, len(columns)) for k in range(4)}):
        own = points[:, :count]
        found.append(KDTree(own).query(own[:_MOST_ROWS], k=2)[1][:, 1])
    return found


def missed_structure(residuals: Floats, neighbours: list[np.ndarray]) -> float:
    """A lower bound on the variance of the `residuals` that is not noise. It may be 0.

    The noise of two rows is independent, so what neighbours have in common was missed by the fit.
    """
    found = 0.0
    for nearest in neighbours:
        pairs = residuals[: len(nearest)] * residuals[nearest]
        # Two rows are often each other's neighbours, so a pair may count twice.
        if pairs.mean() > _BEYOND_CHANCE * pairs.std() * np.sqrt(2 / len(pairs)):
            found = max(found, float(pairs.mean()))
    return found
