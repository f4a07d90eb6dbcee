"""Rows that are not independent draws: copies, and the shared values of a design.

Rows that share values must stay in one fold and count as one piece of evidence.
"""

from dataclasses import replace
from itertools import chain, combinations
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
_MOST_ROWS = 1_000_000
_MOST_COLUMNS = 24  # Each column is compared with about this many others.


class Clusters(NamedTuple):
    """Each row's cluster, numbered from 0, and the columns whose `shared` values made them.

    `crossed` has the columns whose shared values run across the clusters, and are not counted.
    """

    of_row: Ints
    shared: list[int]
    crossed: list[int]


def merge_equal(rows: Rows, within_clusters: bool) -> Rows:
    """Rows that are equal, outputs and all, become one with all their weight and their count."""
    if len(pd.unique(codes := _codes(rows.X))) == len(codes):
        return rows
    keys = [codes, _codes(rows.y.T), rows.clusters * within_clusters]
    codes = _codes(np.column_stack(keys))
    kept, weights = rows[np.unique(codes, return_index=True)[1]], np.bincount(codes, rows.weights)
    # Kish's formula counts equal weights in full, and unequal ones as less.
    counts = weights**2 / np.bincount(codes, np.square(rows.weights) / rows.counts)
    return replace(kept, weights=weights.astype(float), counts=np.maximum(counts.round(), 1))


def clusters_of(rows: Rows, categorical: Bools) -> Clusters:
    """The clusters that the rows show when they are written out, up to a million of them."""
    repeats = np.ceil(rows.counts * min(_MOST_ROWS / rows.counts.sum(), 1)).astype(np.int64)
    distinct = np.array([len(pd.unique(x)) for x in rows.X.T])
    if distinct.max() < _MANY_VALUES:
        return Clusters(np.arange(len(repeats)), [], [])
    # A missing cell is a value that only the copies of its row share.
    values = np.where(np.isnan(rows.X), np.pi * 1e9 + np.arange(len(repeats))[:, None], rows.X)
    gappy = np.isnan(rows.X).any(axis=0) & (distinct >= _MANY_VALUES)
    distinct[gappy] = [len(pd.unique(x)) for x in values.T[gappy]]
    clusters = _find_clusters(values.repeat(repeats, axis=0), distinct, categorical)
    return clusters._replace(of_row=_codes(clusters.of_row[np.cumsum(repeats) - 1]))


def is_crossed(rows: Rows) -> bool:
    """Whether some column takes the same several values in every cluster."""
    return any(x.any() and is_full_grid(np.array([rows.clusters, x])) for x in level_codes(rows.X))


def _find_clusters(values: Floats, distinct: Ints, categorical: Bools) -> Clusters:
    n = len(values)
    repeating = np.flatnonzero(~categorical & (distinct >= _MANY_VALUES) & (distinct <= 0.9 * n))
    if len(repeating) and (rows := _replicated_rows(values)) is not None:
        first = np.unique(rows, return_index=True)[1]
        inner = _find_clusters(values[first], distinct, categorical)
        shared = inner.shared or list(range(values.shape[1]))
        return Clusters(inner.of_row[rows], shared, inner.crossed)
    codes = {j: _without_atoms(_codes(values[:, j])) for j in repeating.tolist()}
    of_row: Ints = np.arange(n)
    shared, crossed = [], []
    designed = sorted(_designed_columns(values, codes), key=lambda j: distinct[j])
    for j in designed:
        # In a lattice such as Sobol's, unrelated rows share single values, but not pairs of them.
        pairs = (_codes(codes[j] * 2 * n + codes[k]) for k in designed[:_MOST_COLUMNS] if k != j)
        links = chain([codes[j]], (x for x in pairs if x.max() < 0.9 * n))
        joins = (_joined(of_row, link) for link in links)
        joined = next((x for x in joins if np.bincount(x).max() <= n / _LEAST_CLUSTERS), None)
        if joined is None:
            crossed.append(j)
        else:
            of_row = joined
            shared.append(j)
    return Clusters(of_row, sorted(shared), sorted(crossed))


def _joined(clusters: Ints, codes: Ints) -> Ints:
    """The clusters, once those that have a code in common are one."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n = len(clusters)
    links = coo_array((np.ones(n), (clusters, n + codes)), shape=(3 * n, 3 * n))
    return _codes(connected_components(links, directed=False)[1][clusters])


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
