"""Rows that are not independent draws: copies, and the shared values of a design.

Rows that share values must stay in one fold and count as one piece of evidence.
"""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.fitting.rows import Rows
from ...core.grids import is_full_grid, level_codes
from ...core.types import Bools, Floats, Ints
from ...validation.diagnostics import share_of_equal_pairs

# These were chosen by trial, on designs and on rounded samples. A column with fewer than
# _MANY_VALUES is a set of levels, which rows share as a matter of course.
_MANY_VALUES, _BEYOND_CHANCE, _LEAST_CLUSTERS = 20, 10, 16
_MOST_COLUMNS = 24  # Each column is compared with about this many others.


class Clusters(NamedTuple):
    """Each row's cluster, numbered from 0, and the columns whose `shared` values made them.

    `crossed` has the columns whose shared values run across the clusters, and are not counted.
    """

    of_row: Ints
    shared: list[int]
    crossed: list[int]


def merge_copies(rows: Rows) -> Rows:
    """Equal rows of one cluster become one, with all their weight and the evidence of one."""
    if not rows.companions:
        return rows
    codes = _codes(np.column_stack([rows.clusters, rows.X, rows.y.T]))
    kept = rows[np.unique(codes, return_index=True)[1]]
    return replace(kept, weights=np.bincount(codes, rows.weights).astype(float))


def is_crossed(rows: Rows) -> bool:
    """Whether some column takes the same several values in every cluster."""
    return any(x.any() and is_full_grid(np.array([rows.clusters, x])) for x in level_codes(rows.X))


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
    # A row that is very common, such as one of zeros, says nothing of how the others were drawn.
    rare = np.bincount(rows)[rows] <= len(rows) / _LEAST_CLUSTERS
    if rare.mean() < 0.5:
        return None
    shares = [share_of_equal_pairs(column) for column in values[rare].T]
    least = max(0.2 * min(shares), _BEYOND_CHANCE * float(np.prod(shares)))
    return rows if share_of_equal_pairs(rows[rare]) > least else None


def _designed_columns(values: Floats, codes: dict[int, Ints]) -> set[int]:
    """The columns whose repeats do not come from rounding.

    Either two of them repeat together, or all values are equally frequent and unevenly spaced.
    """
    shares, designed = {j: share_of_equal_pairs(x) for j, x in codes.items()}, set[int]()
    n, listed = len(values), list(codes)
    for start in range(0, len(listed), _MOST_COLUMNS // 2):
        for j, k in combinations(listed[start : start + _MOST_COLUMNS], 2):
            least = max(0.2 * max(shares[j], shares[k]), _BEYOND_CHANCE * shares[j] * shares[k])
            together = codes[j] * 2 * n + codes[k]
            if {j, k} - designed and share_of_equal_pairs(together) > max(least, 0.2 / n):
                designed |= {j, k}
    for j in codes:
        levels, counts = np.unique(values[:, j], return_counts=True)
        uneven = np.median(np.abs(np.diff(np.log(np.diff(levels))))) > 0.3
        if len(set(counts)) <= 2 and counts.min() > 1 and uneven:
            designed.add(j)
    return designed


def _codes(values: Floats | Ints) -> Ints:
    """Number the distinct values, or the distinct rows of a matrix."""
    if values.ndim == 1:
        return np.asarray(pd.factorize(values)[0], np.int64)
    return _codes(pd.util.hash_pandas_object(pd.DataFrame(values + 0.0), index=False).to_numpy())


def _without_atoms(codes: Ints) -> Ints:
    """Give a code of its own to each row with a very common value, such as a dry day's rain."""
    common = np.bincount(codes)[codes] > len(codes) / _LEAST_CLUSTERS
    return np.where(common, len(codes) + np.arange(len(codes)), codes)
