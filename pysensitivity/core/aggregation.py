"""From conditional elements to each input's part of the variance.

The parts add up to W_full - W_empty; divided by that, they are the Shapley effects. Both
procedures are linear, and carry any trailing axes along.
"""

import numpy as np

from .subsets import binomials, sizes
from .types import Floats, Ints


def subset_aggregation(elements: Floats) -> Floats:
    """(1/p) Σ_u (W_{u+i} - W_u) / C(p - 1, |u|), from all 2^p elements in bitmask order."""
    p = len(elements).bit_length() - 1
    weights = (1 / (p * binomials(p - 1)))[sizes(p - 1)]
    parts = np.empty((p, *elements.shape[1:]))
    for i in range(p):
        halves = elements.reshape(-1, 2, 1 << i, *elements.shape[1:])
        gains = (halves[:, 1] - halves[:, 0]).reshape(len(weights), *elements.shape[1:])
        parts[i] = np.einsum("u,u...->...", weights, gains)
    return parts


def permutation_gains(chains: Floats, orders: Ints) -> Floats:
    """What each input adds in each order: shape (orders, p, ...). Their mean is its part.

    `chains[m, j]` is the element of the first j inputs of order m, for j = 0 ... p.
    """
    return by_input(np.diff(chains, axis=1), orders)


def by_input(by_position: Floats, orders: Ints) -> Floats:
    """Move what stands at each position of each order to the input at that position."""
    moved = np.empty_like(by_position)
    moved[np.arange(len(orders))[:, None], orders] = by_position
    return moved
