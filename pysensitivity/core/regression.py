"""The importance of inputs in a linear regression, from the triangle of a sample.

See `least_squares` for the triangle. Its last column is the output. Triangles may be stacked.
"""

import numpy as np

from .gaussian import NEGLIGIBLE, joint_residuals
from .least_squares import COLLINEAR, orthogonalise
from .subsets import members
from .types import Bools, Floats, Ints

# Between these singular values of the inputs, elimination on their correlations loses more than
# 1e-11. Below them the inputs are exactly collinear, which it handles.
_NEARLY_COLLINEAR = (1e-12, 3e-3)


def left_out(triangle: Floats) -> Bools:
    """The inputs that are constant, or determined by earlier ones."""
    return np.einsum("...ii->...i", triangle)[..., :-1] == 0


def collinear(triangle: Floats) -> Bools:
    """The inputs that are constant, or determined by any others."""
    involved = np.abs(_inverse(triangle)) > COLLINEAR
    return np.asarray((involved & left_out(triangle)[..., None, :]).any(axis=-1))


def _inverse(triangle: Floats) -> Floats:
    """The inverse of the inputs' part, with 1 on the diagonal for each that is left out."""
    inputs = triangle[..., :-1, :-1]
    patched = inputs + left_out(triangle)[..., None] * np.eye(inputs.shape[-1])
    return np.asarray(np.linalg.inv(patched), np.float64)


def standardised_slopes(triangle: Floats) -> Floats:
    """The slopes b when every column has the variance 1; NaN for an input that is left out."""
    slopes = (_inverse(triangle) @ triangle[..., :-1, -1:])[..., 0]
    return np.where(left_out(triangle), np.nan, slopes)


def semi_partial_correlations(triangle: Floats) -> Floats:
    """The correlation s of the output with what the other inputs leave of each input."""
    correlations = standardised_slopes(triangle) / np.linalg.norm(_inverse(triangle), axis=-1)
    return np.where(collinear(triangle), np.nan, correlations)


def partial_correlations(triangle: Floats) -> Floats:
    """s/√(s² + 1 − R²). It is NaN where the other inputs leave nothing of the output."""
    semi = semi_partial_correlations(triangle)
    left = np.hypot(semi, triangle[..., -1, -1:])
    return semi / np.where(left > NEGLIGIBLE, left, np.nan)


def variance_inflation(triangle: Floats) -> Floats:
    """The diagonal of the inverse of the inputs' correlations; infinite for collinear inputs."""
    return np.where(collinear(triangle), np.inf, np.square(_inverse(triangle)).sum(axis=-1))


def polar(matrix: Floats) -> tuple[Floats, Floats]:
    """Z with orthonormal columns and a symmetric W, whose product ZW is the matrix."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right, (right.swapaxes(-1, -2) * values[..., None, :]) @ right


def relative_weights(triangle: Floats) -> Floats:
    """Johnson's weights: the shares of R² of the nearest uncorrelated inputs Z, passed back."""
    basis, root = polar(triangle[..., :-1, :-1])
    shares = (basis.swapaxes(-1, -2) @ triangle[..., :-1, -1:]) ** 2
    weights = (root**2 @ shares)[..., 0]
    return np.where(left_out(triangle).any(axis=-1, keepdims=True), np.nan, weights)


def r2_of_subsets(triangles: Floats, widths: Ints) -> Floats:
    """R² of every subset of the players, in bitmask order: shape (subsets, triangles).

    Player i has the next `widths[i]` columns.
    """
    correlations = np.ascontiguousarray(np.moveaxis(triangles.swapaxes(1, 2) @ triangles, 0, -1))
    residuals = joint_residuals(correlations, widths)
    singular = np.linalg.svd(triangles[:, :-1, :-1], compute_uv=False)
    low, high = _NEARLY_COLLINEAR
    for b in np.flatnonzero(((low < singular) & (singular < high)).any(axis=1)):
        residuals[:, b] = _residuals_one_by_one(triangles[b], widths)
    return residuals[0] - residuals


def _residuals_one_by_one(triangle: Floats, widths: Ints) -> Floats:
    """1 − R² of every subset, without squaring the condition number."""
    columns, p = np.ascontiguousarray(triangle.T), len(widths)
    chosen = (np.append(members(mask, p).repeat(widths), True) for mask in range(1 << p))
    return np.array([orthogonalise(columns[rows], COLLINEAR)[-1, -1] ** 2 for rows in chosen])
