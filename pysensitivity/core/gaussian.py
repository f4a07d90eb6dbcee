"""The linear algebra of Gaussian vectors. Matrices may be stacked, and may be singular."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .subsets import members, sizes
from .types import Floats, Ints

NEGLIGIBLE = 1e-12
"""A share of variance this small is rounding error."""


def spectral(matrix: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """Apply `function` to the eigenvalues of symmetric matrices."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def symmetric_root(cov: Floats) -> Floats:
    """The symmetric square root, with negative eigenvalues as 0."""
    return spectral(cov, lambda values: np.sqrt(np.maximum(values, 0)))


def correlation(cov: Floats) -> tuple[Floats, Floats]:
    """The correlations and standard deviations; a constant gets deviation 1 and correlations 0."""
    sd = np.sqrt(np.diagonal(cov, axis1=-2, axis2=-1))
    sd = np.where(sd > 0, sd, 1.0)
    return cov / sd[..., :, None] / sd[..., None, :], sd


def from_spearman(spearman: Floats) -> Floats:
    """The correlations of normals whose rank correlations are `spearman`."""
    return 2 * np.sin(np.pi / 6 * spearman)


def block(matrix: Floats, rows: Ints, columns: Ints) -> Floats:
    """The submatrices of one matrix for stacked index lists."""
    return matrix[rows[..., :, None], columns[..., None, :]]


def stacked_blocks(matrices: Floats, which: Ints, rows: Ints, columns: Ints) -> Floats:
    """As `block`, where each pair of lists picks from the matrix `which` of a stack.

    One flat index is several times quicker than three.
    """
    height, width = matrices.shape[-2:]
    starts = (which[..., None] * height + rows) * width
    return matrices.take(starts[..., :, None] + columns[..., None, :])


def condition(
    cov: Floats, free: Ints, given: Ints, tol: float | None = None
) -> tuple[Floats, Floats]:
    """The law of X_free given X_given: the slopes (free by given) of its mean, and its covariance.

    With `tol`, eigenvalues below that share of the largest count as 0, in the units of `cov`.
    Without it, only rounding error is dropped, whatever the units.
    """
    inner, cross = block(cov, given, given), block(cov, free, given)
    if given.shape[-1] == 0:
        return cross, block(cov, free, free)
    inverse: Any
    if tol is None:
        inner, sd = correlation(inner)
        inverse = np.linalg.pinv(inner, NEGLIGIBLE, True) / sd[..., :, None] / sd[..., None, :]
    else:
        inverse = np.linalg.pinv(inner, tol, True)
    slopes = cross @ inverse
    return slopes, block(cov, free, free) - slopes @ cross.swapaxes(-1, -2)


def cholesky(cov: Floats) -> Floats:
    """The lower Cholesky factor. A variable that those before it determine gets a zero column."""
    try:
        factor = np.linalg.cholesky(cov)
        if (
            np.einsum("...ii->...i", factor) ** 2 > NEGLIGIBLE * np.einsum("...ii->...i", cov)
        ).all():
            return factor.astype(np.float64, copy=False)
    except np.linalg.LinAlgError:
        pass
    factor = np.zeros_like(cov)
    for j in range(cov.shape[-1]):
        column = cov[..., j:, j] - np.einsum("...ik,...k", factor[..., j:, :j], factor[..., j, :j])
        pivot = np.where(column[..., 0] > NEGLIGIBLE * cov[..., j, j], column[..., 0], np.inf)
        factor[..., j:, j] = column / np.sqrt(pivot)[..., None]
    return factor


def linear_residuals(beta: Floats, cov: Floats, tol: float) -> Floats:
    """Var(βᵀX | X_u) for every u in bitmask order, with `tol` as in `condition`."""
    eigenvalues = np.linalg.eigvalsh(cov)
    # If the whole matrix has no negligible eigenvalue, no submatrix has one.
    if eigenvalues[0] > max(tol, NEGLIGIBLE) * eigenvalues[-1]:
        extend = np.vstack([np.eye(len(beta)), beta])
        return joint_residuals(extend @ cov @ extend.T, np.ones(len(beta), np.int64))
    residuals = np.zeros(1 << len(beta))
    for masks, free, given in _subsets_by_size(len(beta)):
        left = condition(cov, free, given, tol)[1]
        residuals[masks] = np.einsum("ui,uij,uj->u", beta[free], left, beta[free])
    return residuals


def joint_residuals(joint: Floats, widths: Ints) -> Floats:
    """Var(Y | the players u) for every u in bitmask order, from the covariance of (X, Y).

    Player i has the next `widths[i]` columns of X, which may be collinear. Any axes after the
    first two of `joint` are carried along.
    """
    p = len(widths)
    # The work doubles with each player, so it is least if those with many columns come first.
    order = np.argsort(-widths, kind="stable")
    columns = np.append(np.argsort(-widths.repeat(widths), kind="stable"), len(joint) - 1)
    joint = block(joint, columns, columns)
    floors = iter(NEGLIGIBLE * np.einsum("ii...->i...", joint))
    left = joint[:, :, None]
    for width in widths[order]:
        given = left
        for _ in range(width):
            given = _eliminate(given, next(floors))
        left = np.concatenate([left[width:, width:], given], axis=2)
    by_player = left[0, 0].reshape((2,) * p + joint.shape[2:])
    by_player = np.moveaxis(by_player, range(p), (p - 1 - order[::-1]).tolist())
    return by_player.reshape(left.shape[2:])


def _eliminate(joint: Floats, floor: Floats) -> Floats:
    """Condition on the first variable, unless no more than `floor` is left of its variance."""
    cross, pivot = joint[1:, 0], joint[0, 0]
    return joint[1:, 1:] - cross[:, None] * (cross / np.where(pivot > floor, pivot, np.inf))


def _subsets_by_size(p: int, batch: int = 4096) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Batches of subsets of one size short of p: their masks, their outsiders and their members."""
    size = sizes(p)
    for k in range(p):
        every = np.flatnonzero(size == k)
        for masks in np.array_split(every, -(-len(every) // batch)):
            split = np.argsort(members(masks, p), axis=1, kind="stable")
            yield masks, split[:, : p - k], split[:, p - k :]
