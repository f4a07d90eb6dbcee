"""Rows that are not independent draws: copies, and the shared values of a design.

Rows that share values must stay in one fold and count as one piece of evidence.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.types import Bools, Floats, Ints

_MANY_VALUES = 20  # A column with fewer is a set of levels, which rows share as a matter of course.
_BEYOND_CHANCE = 10
_LEAST_CLUSTERS = 16
_MOST_COLUMNS = 24  # Each column is compared with about this many others.


class Clusters(NamedTuple):
    """Each row's cluster, numbered from 0, and the columns whose `shared` values made them.

    `crossed` has the columns whose shared values run across the clusters, and are not counted.
    """

    of_row: Ints
    shared: list[int]
    crossed: list[int]


def distinct_rows(values: Floats, y: Floats, distinct: Ints) -> Ints | None:
    """One of each set of rows that are equal, outputs and all, if chance cannot explain them."""
    if not _MANY_VALUES < distinct.max() <= 0.9 * len(values):
        return None
    rows = _codes(np.column_stack([values, y]))
    shares = [_share_of_equal_pairs(_codes(column)) for column in values.T]
    # In a sample of dependent or rounded columns, many rows share one value without being copies.
    if _share_of_equal_pairs(rows) < max(0.9 * min(shares), _BEYOND_CHANCE * np.prod(shares)):
        return None
    if np.sort(shares)[1] > 1.1 * min(shares):
        return None
    return np.sort(np.unique(rows, return_index=True)[1])


def find_clusters(values: Floats, distinct: Ints, categorical: Bools) -> Clusters:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n = len(values)
    repeating = np.flatnonzero(~categorical & (distinct >= _MANY_VALUES) & (distinct <= 0.9 * n))
    if len(repeating) and (rows := _replicated_rows(values)) is not None:
        first = np.unique(rows, return_index=True)[1]
        inner = find_clusters(values[first], distinct, categorical)
        shared = inner.shared or list(range(values.shape[1]))
        return Clusters(inner.of_row[rows], shared, inner.crossed)
    codes = {j: _without_atoms(_codes(values[:, j])) for j in repeating.tolist()}
    of_row: Ints = np.arange(n)
    shared, crossed = [], []
    for j in sorted(_designed_columns(values, codes), key=lambda j: distinct[j]):
        links = coo_array((np.ones(n), (of_row, n + codes[j])), shape=(3 * n, 3 * n))
        joined = _codes(connected_components(links, directed=False)[1][of_row])
        if np.bincount(joined).max() > n / _LEAST_CLUSTERS:
            crossed.append(j)
        else:
            of_row = joined
            shared.append(j)
    return Clusters(of_row, sorted(shared), sorted(crossed))


def _replicated_rows(values: Floats) -> Ints | None:
    """A number for each distinct row, if whole rows repeat far more often than by chance."""
    rows = _codes(values)
    shares = [_share_of_equal_pairs(_codes(column)) for column in values.T]
    least = max(0.2 * min(shares), _BEYOND_CHANCE * float(np.prod(shares)))
    few = np.bincount(rows).max() > len(rows) / _LEAST_CLUSTERS
    return None if few or _share_of_equal_pairs(rows) <= least else rows


def _designed_columns(values: Floats, codes: dict[int, Ints]) -> set[int]:
    """The columns whose repeats do not come from rounding.

    Either two of them repeat together, or all values are equally frequent and unevenly spaced.
    """
    shares, found = {j: _share_of_equal_pairs(own) for j, own in codes.items()}, set[int]()
    n, listed = len(values), list(codes)
    for start in range(0, len(listed), _MOST_COLUMNS // 2):
        for j, k in combinations(listed[start : start + _MOST_COLUMNS], 2):
            least = max(0.2 * max(shares[j], shares[k]), _BEYOND_CHANCE * shares[j] * shares[k])
            if {j, k} - found and _share_of_equal_pairs(codes[j] * 2 * n + codes[k]) > max(
                least, 0.2 / n
            ):
                found |= {j, k}
    for j in codes:
        levels, counts = np.unique(values[:, j], return_counts=True)
        gaps = np.diff(levels)
        if (
            len(set(counts)) <= 2
            and counts.min() > 1
            and np.median(np.abs(np.diff(np.log(gaps)))) > 0.3
        ):
            found.add(j)
    return found


def _codes(values: Floats | Ints) -> Ints:
    """Number the distinct values, or the distinct rows of a matrix."""
    if values.ndim == 1:
        return np.asarray(pd.factorize(values)[0], np.int64)
    return _codes(pd.util.hash_pandas_object(pd.DataFrame(values + 0.0), index=False).to_numpy())


def _without_atoms(codes: Ints) -> Ints:
    """Give a code of its own to each row with a very common value, such as a dry day's rain."""
    common = np.bincount(codes)[codes] > len(codes) / _LEAST_CLUSTERS
    return np.where(common, len(codes) + np.arange(len(codes)), codes)


def _share_of_equal_pairs(codes: Ints) -> float:
    counts = np.bincount(_codes(codes))
    return float(counts @ (counts - 1)) / (len(codes) * (len(codes) - 1))
