"""A few rows that stand for a whole table: sequential support points (Mak and Joseph, 2018)."""

import numpy as np

from .subsets import row_keys
from .types import Floats, Ints

_CANDIDATES = 4096  # Their distances fit in 130 MB.


def spread_rows(X: Floats, rng: np.random.Generator) -> Ints:
    """The distinct rows, in an order whose every start is close to the table in energy distance.

    After half of the candidates, the order is random.
    """
    from scipy.spatial.distance import cdist

    shuffled = rng.permutation(len(X))
    order = shuffled[np.sort(np.unique(row_keys(X[shuffled] + 0.0), return_index=True)[1])]
    spread = X.std(axis=0)
    candidates, draws = (
        X[x[:_CANDIDATES]] / np.where(spread, spread, 1) for x in (order, shuffled)
    )
    attraction, repulsion = cdist(candidates, draws).mean(axis=1), np.zeros(len(candidates))
    chosen: list[int] = []
    for count in range(1, len(candidates) // 2 + 1):
        chosen.append(best := int(np.argmin(attraction - repulsion / count)))
        repulsion += np.linalg.norm(candidates - candidates[best], axis=1)
        attraction[best] = np.inf
    return np.concatenate([order[chosen], np.delete(order, chosen)])
