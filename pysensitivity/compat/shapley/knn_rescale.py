"""The option `rescale` of the three nearest-neighbour functions."""

import numpy as np

from ...core.gaussian import NEGLIGIBLE, correlation, spectral
from ...core.types import Floats
from ...errors import warn

_ROUNDING = 64 * np.finfo(np.float64).eps


def rescaled(values: Floats) -> Floats:
    """Real columns whitened (ZCA-cor), then replaced by their average ranks over n."""
    corr, sd = correlation(np.atleast_2d(np.cov(values, rowvar=False)))
    if np.linalg.eigvalsh(corr)[0] < NEGLIGIBLE:
        raise ValueError(
            "rescale=True cannot whiten X: one of its numeric columns is constant, or a linear "
            "combination of the others. Drop that column, or pass rescale=False."
        )
    whitening = spectral(corr, lambda eigenvalues: eigenvalues**-0.5) / sd
    centred = values - values.mean(axis=0)
    rounding = _ROUNDING * (np.abs(centred) @ np.abs(whitening.T)).max(axis=0)
    ranks = np.column_stack(list(map(_average_ranks, whitening @ centred.T, rounding)))
    fewest = min(len(np.unique(column)) for column in ranks.T)
    if fewest < len(values) and fewest < len(np.unique(values, axis=0)):
        warn(
            "With rescale=True, different rows of X get equal whitened values, as in a balanced "
            "design. They stay tied here. R ranks them by rounding noise, so it can give other "
            "values. Scale the columns yourself, and pass rescale=False, to get the same in both."
        )
    return ranks / len(values)


def _average_ranks(values: Floats, rounding: float) -> Floats:
    """Ranks from 1. Values that lie within `rounding` of each other share the mean of theirs."""
    order = np.argsort(values)
    groups = np.cumsum(np.diff(values[order], prepend=values[order[0]]) > rounding)
    sizes, ranks = np.bincount(groups), np.empty(len(values))
    ranks[order] = (np.cumsum(sizes) - (sizes - 1) / 2)[groups]
    return ranks
