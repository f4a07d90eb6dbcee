"""From conditional elements to each input's part of the variance.

The parts add up to W_full - W_empty; divided by that, they are the Shapley effects. Both
procedures are linear, and carry any trailing axes along.
"""

from collections.abc import Sequence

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


def interactions(closed: Floats, subsets: Sequence[tuple[int, ...]]) -> Floats:
    """Each subset's own part: its `closed` variance less the parts of its proper subsets.

    This is Möbius inversion, one input at a time. `subsets` holds every subset of its members.
    """
    place = {u: k for k, u in enumerate(subsets)}
    steps = sorted((i, k) for k, u in enumerate(subsets) if len(u) > 1 for i in u)
    parts = closed.copy()
    for i, k in steps:
        parts[k] -= parts[place[tuple(j for j in subsets[k] if j != i)]]
    return parts


def proportional_potentials(game: Floats) -> Floats:
    """P(S) = v(S) / Σ_{i in S} 1/P(S − i), with P(∅) = 1, for a game v in bitmask order.

    Any trailing axes are carried along.
    """
    p = len(game).bit_length() - 1
    size, potentials = sizes(p), np.ones_like(game)
    with np.errstate(divide="ignore", invalid="ignore"):
        for k in range(1, p + 1):
            masks = np.flatnonzero(size == k)
            total, rest = np.zeros_like(game[masks]), masks.copy()
            for _ in range(k):
                lowest_member = rest & -rest
                total += 1 / potentials[masks ^ lowest_member]
                rest ^= lowest_member
            potentials[masks] = game[masks] / total
    return potentials


def proportional_value(potentials: Floats) -> Floats:
    """Player i gets P(K) / P(K − i), where K is the set of all players. The values sum to v(K)."""
    p = len(potentials).bit_length() - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        return potentials[-1] / potentials[(len(potentials) - 1) ^ (1 << np.arange(p))]
