"""Subsets of the inputs, and how a budget is shared among them.

A subset is a bitmask with the first input as its lowest bit, or, where there may be more than 62
inputs, a row of booleans. Equation names are those of Broto, Bachoc and Depecker (2020).
"""

import math
from itertools import chain, permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .types import Bools, Floats, Ints


def members(masks: Ints | int, p: int) -> Bools:
    """Which inputs belong to each subset: shape (..., p)."""
    return (np.asarray(masks)[..., None] >> np.arange(p) & 1).astype(bool)


def sizes(p: int) -> Ints:
    """The size of every subset, in bitmask order."""
    counts = np.zeros(1, np.int8)
    for _ in range(p):
        counts = np.concatenate([counts, counts + np.int8(1)])
    return counts


def binomials(p: int) -> Floats:
    """The number of subsets of each size 0 ... p."""
    return np.array([float(math.comb(p, k)) for k in range(p + 1)])


def all_orders(p: int) -> Ints:
    """The p! orders of the inputs, lexicographically."""
    flat = chain.from_iterable(permutations(range(p)))
    return np.fromiter(flat, np.int64, p * math.factorial(p)).reshape(-1, p)


def prefixes(orders: Ints) -> Bools:
    """The first j inputs of each order, for j = 1 ... p - 1: shape (orders, p - 1, p)."""
    positions = np.argsort(orders, axis=1)
    return positions[:, None, :] < np.arange(1, orders.shape[1])[:, None]


def heuristic_accuracies(total: float, p: int) -> Floats:
    """N_u = total / C(p, |u|) / (p - 1), before rounding, for every subset."""
    return (total / binomials(p) / (p - 1))[sizes(p)]


def optimal_accuracies(variances: Floats, p: int) -> Floats:
    """The N_u of least variance, up to a factor, given the variance of a term of each proper u."""
    size = sizes(p)[1:-1].astype(np.int64)
    return np.sqrt(variances / (size * (p - size))) / binomials(p)[size]


def apportion(total: int, shares: Floats, least: int, most: float = np.inf) -> Ints:
    """Whole numbers between `least` and `most` that add up to `total`, in proportion to `shares`.

    The shares are positive and `total` is at least `least` for each. If even `most` for each does
    not reach `total`, each gets `most`.
    """
    low, high = 0.0, total / shares.min()
    for _ in range(200):
        middle = (low + high) / 2
        if np.clip(middle * shares, least, most).sum() > total:
            high = middle
        elif low == middle:
            break
        else:
            low = middle
    exact = np.clip(low * shares, least, most)
    counts = np.floor(exact).astype(np.int64)
    by_remainder = np.argsort(counts - exact, kind="stable")
    counts[by_remainder[counts[by_remainder] < most][: total - counts.sum()]] += 1
    return counts


def row_keys(rows: NDArray[Any]) -> NDArray[np.void]:
    """The bytes of each row of a matrix as one value, so that rows sort and compare quickly."""
    packed = np.ascontiguousarray(np.packbits(rows, axis=1) if rows.dtype == bool else rows)
    return packed.view(f"V{packed.shape[1] * packed.itemsize}").ravel()


def group_equal_rows(rows: Ints | Bools) -> list[Ints]:
    """The positions of each distinct row of a matrix, such as a list of subsets or of orders."""
    keys = row_keys(rows)
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(keys[order[1:]] != keys[order[:-1]]) + 1)
