"""Terms whose means are the conditional elements W_u.

W_u is either E_u = E[Var(Y | X_-u)] or V_u = Var(E[Y | X_u]); both give the same Shapley effects.
Each function takes outputs with the members of one group along the first axis. A group's points
share the frozen inputs, exactly or as nearest neighbours do.
"""

import numpy as np

from .types import Floats, Ints


def conditional_variance(y: Floats) -> Floats:
    """Double Monte-Carlo: a term of E_u is the sample variance of a group that shares X_-u."""
    return np.square(y - y.mean(axis=0)).sum(axis=0) / (len(y) - 1)


def frozen_product(y: Floats) -> Floats:
    """Pick-and-Freeze: a term of V_u is the product of two centred outputs that share X_u."""
    return y[0] * y[1]


def exact_residual(y: Floats, cells: Ints) -> Floats:
    """E_u over a whole population, where `cells` numbers the values of X_-u from 0."""
    counts = np.bincount(cells)
    means = np.column_stack([np.bincount(cells, column) / counts for column in y.T])
    return np.square(y - means[cells]).mean(axis=0)


def standardise(y: Floats, in_place: bool = False) -> tuple[Floats, Floats]:
    """Centre each output and divide it by a power of two, which is returned too.

    No offset or scale of the output can then cost precision, or overflow in a fourth power.
    """
    centred = np.subtract(y, y[0].copy(), out=y if in_place else None)
    scale = np.ldexp(1.0, np.frexp(np.maximum(centred.max(axis=0), -centred.min(axis=0)))[1])
    centred /= scale
    centred -= centred.mean(axis=0)
    return centred, scale
