"""Two decompositions of a covariance matrix, rounded as R's reference LAPACK rounds them.

Rounding decides the signs of eigenvectors and the order of tied pivots, and a draw depends on both.
So sums run from the left in plain doubles, where a BLAS would reorder or fuse them.
"""

import math

import numpy as np

from ..core.types import Floats

# LAPACK works in blocks above this order, and rescales a matrix whose entries leave this range.
_UNBLOCKED_UP_TO, _UNSCALED = 32, (1e-140, 1e76)


def _from_left(terms: Floats) -> Floats:
    """The sums along the last axis. `np.sum` would add in pairs."""
    return np.cumsum(terms, axis=-1)[..., -1]


def eigen(matrix: Floats) -> tuple[Floats, Floats, bool]:
    """Descending eigenvalues and vectors of the lower triangle, and whether they are R's."""
    from scipy.linalg import eigh

    lower, reflections = np.tril(matrix), []
    plain = len(lower) <= _UNBLOCKED_UP_TO or not np.tril(lower, -2).any()
    is_rs = plain and (not lower.any() or _UNSCALED[0] < np.abs(lower).max() < _UNSCALED[1])
    for k in range(len(lower) - 2 if is_rs else 0):
        if lower[k + 2 :, k].any():
            reflections.append(_reflect(lower[k + 1 :, k], lower[k + 1 :, k + 1 :]))
    values, vectors = eigh(lower, lower=True, driver="evr")
    for tau, v in reversed(reflections):
        vectors[-len(v) :] -= tau * np.outer(v, v @ vectors[-len(v) :])
    return values[::-1], vectors[:, ::-1], is_rs


def _reflect(x: Floats, block: Floats) -> tuple[float, Floats]:
    """Clear the column `x` below its first entry by Householder's I − τvvᵀ, and return τ and v.

    `block` is the lower triangle to the right of `x`. Both change in place.
    """
    lesser, greater = sorted([abs(x[0]), math.sqrt(_from_left(x[1:] * x[1:]))])
    if greater == 0:  # The squares underflow, so the column is as good as clear.
        return 0.0, x.copy()
    ratio = lesser / greater
    beta = -math.copysign(greater * math.sqrt(1 + ratio * ratio), x[0])
    tau, v = (beta - x[0]) / beta, x * (1 / (x[0] - beta))
    v[0], x[0], x[1:] = 1, beta, 0
    y = _from_left(block * (tau * v)) + tau * _from_left(np.tril(block, -1).T * v)
    w = y - tau / 2 * _from_left(y * v) * v
    block[:] = np.tril(block - np.outer(v, w) - np.outer(w, v))
    return tau, v


def pivoted_cholesky(matrix: Floats) -> Floats:
    """R with RᵀR = `matrix`, taking the greatest variance left at each step. Spare rows are 0."""
    d, variances = len(matrix), matrix.diagonal()
    upper = np.triu(matrix) + np.triu(matrix, 1).T
    root, order, explained = np.zeros((d, d)), np.arange(d), np.zeros(d)
    for j in range(d):
        unexplained = (variances - explained)[order[j:]]
        if unexplained.max() <= 2.0**-53 * d * variances.max():
            break
        best = j + int(unexplained.argmax())
        order[[j, best]] = order[[best, j]]
        pivot, rest = order[j], order[j + 1 :]
        root[j, pivot] = math.sqrt(unexplained.max())
        known = _from_left(root[:j, rest].T * root[:j, pivot]) if j else 0
        root[j, rest] = (upper[pivot, rest] - known) * (1 / root[j, pivot])
        explained += root[j] * root[j]
    return root
