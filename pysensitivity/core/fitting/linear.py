"""Least squares on the rows of a matrix of terms, which may be linearly dependent."""

from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from ..types import Floats

_EXACT = 1e-15  # A fit that leaves this share of the sum of squares has only rounding left.
_RIDGE = 1e-11  # This is well above the rounding error of a Gram matrix, relative to its diagonal.


def regular_gram(terms: Floats, ridge: float = _RIDGE) -> Floats:
    """The Gram matrix, with just enough added to its diagonal that it can always be factored."""
    gram = terms @ terms.T
    gram[np.diag_indices_from(gram)] = gram.diagonal() * (1 + ridge) + _RIDGE**2
    return gram


def inverse_root(gram: Floats) -> Floats:
    """The inverse of the lower Cholesky factor. It maps terms to orthonormal ones, in turn."""
    root, failed = lapack.dpotrf(gram, lower=True)
    if failed:
        return inverse_root(gram + 1e3 * _RIDGE * np.diag(gram.diagonal()))
    return np.asarray(lapack.dtrtri(root, lower=True)[0])


class LinearFit:
    """The regression of `y` on `terms` (terms, rows), which are worth `size` observations."""

    def __init__(self, terms: Floats, y: Floats, size: float | None = None) -> None:
        self.terms, self.size, gram = terms, size or len(y), regular_gram(terms)
        self.norms, self._root = gram.diagonal(), inverse_root(gram)
        self.coefficients, self.residuals = np.zeros(len(terms)), y
        for _ in range(2):  # A second pass removes the errors of the ridge and of rounding.
            self.coefficients += self._root.T @ (self._root @ (terms @ self.residuals))
            self.residuals = y - self.coefficients @ terms
        self.squares = max(float(self.residuals @ self.residuals), _EXACT * float(y @ y), 1e-300)

    @property
    def noise(self) -> float:
        """The variance of a residual."""
        return self.squares / max(self.size - len(self.terms), 1)

    @property
    def inverse(self) -> Floats:
        return self._root.T @ self._root

    @cached_property
    def orthonormal(self) -> Floats:
        """Orthonormal rows that span the terms."""
        return self._root @ self.terms

    def deviance(self, penalty: float) -> float:
        """The measure for comparing fits. A useless parameter lowers it by 1 on average."""
        return self.size * float(np.log(self.squares)) + penalty
