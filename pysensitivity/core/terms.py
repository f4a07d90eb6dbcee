"""Terms whose means are the conditional elements W_u.

W_u is either E_u = E[Var(Y | X_-u)] or V_u = Var(E[Y | X_u]); both give the same Shapley effects.
The points behind one term lie along the first axis of the outputs. They
share the frozen inputs, exactly or as nearest neighbours do.
"""

import numpy as np

from .types import Floats, Ints


def conditional_variance(y: Floats) -> Floats:
    """Double Monte-Carlo: a term of E_u is the sample variance of outputs that share X_-u."""
    return np.square(y - y.mean(axis=0)).sum(axis=0) / (len(y) - 1)


def frozen_product(y: Floats) -> Floats:
    """Pick-and-Freeze: a term of V_u is the product of two centred outputs that share X_u."""
    return y[0] * y[1]


def exact_residual(y: Floats, cells: Ints, weights: Floats | None = None) -> Floats:
    """E_u over a whole population, where `cells` numbers the values of X_-u from 0."""
    weights = np.ones(len(y)) if weights is None else weights
    totals = np.bincount(cells, weights)
    means = np.column_stack([np.bincount(cells, weights * column) / totals for column in y.T])
    return np.average(np.square(y - means[cells]), axis=0, weights=weights)


def standardise(y: Floats, in_place: bool = False) -> tuple[Floats, Floats]:
    """Centre each output and divide it by a power of two, which is returned too.

    No offset or scale of the output can then cost precision, or overflow in a fourth power.
    """
    centred = np.subtract(y, y[0].copy(), out=y if in_place else None)
    scale = np.ldexp(1.0, np.frexp(np.maximum(centred.max(axis=0), -centred.min(axis=0)))[1])
    centred /= scale
    centred -= centred.mean(axis=0)
    return centred, scale
