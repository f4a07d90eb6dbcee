"""Least squares, through the triangular factor of a sample.

The *triangle* of a sample is the upper triangular T for which TᵀT is its correlation matrix. It
holds all that a linear regression with an intercept needs, and unlike the correlations it keeps a
tiny residual to full precision. A column that the earlier ones determine has a row of zeros, and
a constant one also a column of zeros.

A resample is given by its `counts`: how often it holds each row.
"""

import math

import numpy as np

from .gaussian import cholesky
from .jit import kernel
from .terms import standardise
from .types import Floats

COLLINEAR = 1e-7
"""A column is determined by others if they leave less than this share of its standard deviation."""

_SAFE_PIVOT = 0.03
_PRODUCTS_AT_ONCE = 1 << 17


@kernel()
def orthogonalise(columns: Floats, tol: float) -> Floats:
    """Make the rows of `columns` orthonormal, in place, and return R of their QR decomposition.

    This is the modified Gram-Schmidt process. A column of which no more than the share `tol` is
    left becomes 0. The last column is the response, which is kept however little is left.
    """
    k, n = columns.shape
    factor = np.zeros((k, k))
    for j in range(k):
        column, removed = columns[j], 0.0
        for i in range(j):
            earlier = columns[i]
            factor[i, j] = overlap = np.dot(earlier, column)
            removed += overlap * overlap
            for row in range(n):
                column[row] -= overlap * earlier[row]
        left, scale = np.dot(column, column), 0.0
        if left > (tol * tol * (left + removed) if j < k - 1 else 0.0):
            factor[j, j] = math.sqrt(left)
            scale = 1 / factor[j, j]
        for row in range(n):
            column[row] *= scale
    return factor


def with_intercept(values: Floats) -> Floats:
    """A row of ones, then each standardised column of `values` as a row."""
    columns = np.ones((1 + values.shape[1], len(values)))
    columns[1:] = values.T
    standardise(columns[1:].T, in_place=True)
    return columns


def triangle(values: Floats, counts: Floats) -> Floats:
    """The triangle of one resample of `values`, whose last column is the response."""
    rows = np.flatnonzero(counts)
    columns = with_intercept(values[rows]) * np.sqrt(counts[rows])
    return _as_correlations(orthogonalise(columns, COLLINEAR))


def triangles(values: Floats, counts: Floats) -> Floats:
    """The triangles of many resamples at once, one for each row of `counts`.

    In an orthonormal basis of the whole sample, a resample's cross-products are close to the
    identity, so they lose no precision, and one matrix product gives them for all the resamples.
    The few resamples that are far from the sample are factored one by one.
    """
    basis = with_intercept(values)
    factor = orthogonalise(basis, COLLINEAR)
    roots = cholesky(_cross_products(basis, counts))
    factors = _as_correlations(roots.swapaxes(1, 2) @ factor)
    for b in np.flatnonzero(np.einsum("bii->bi", roots).min(axis=1) < _SAFE_PIVOT):
        factors[b] = triangle(values, counts[b])
    return factors


def _cross_products(columns: Floats, counts: Floats) -> Floats:
    """Σ count·xxᵀ over the rows x of each resample, a slice of the rows at a time."""
    k, n = columns.shape
    i, j = np.triu_indices(k)
    sums, step = np.zeros((len(counts), len(i))), max(64, _PRODUCTS_AT_ONCE // len(i))
    for start in range(0, n, step):
        part = columns[:, start : start + step]
        sums += counts[:, start : start + step] @ (part[i] * part[j]).T
    products = np.empty((len(counts), k, k))
    products[:, i, j] = products[:, j, i] = sums
    return products


def _as_correlations(factor: Floats) -> Floats:
    """Drop the intercept, and scale each column to length 1. A constant response becomes NaN."""
    centred = factor[..., 1:, 1:]
    lengths = np.linalg.norm(centred, axis=-2, keepdims=True)
    constant = np.append(np.ones(centred.shape[-1] - 1), np.nan)
    return centred / np.where(lengths > 0, lengths, constant)
