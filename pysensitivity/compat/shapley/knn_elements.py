"""How `shapleysobol_knn` estimates VE_u = Var(E[Y | X_u]) / Var(Y)."""

from collections.abc import Generator, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from ...core.elements import conditional_variance, standardise
from ...core.gaussian import NEGLIGIBLE, correlation, spectral
from ...core.search import Rounding, Search, Space
from ...core.tour import short_tour
from ...core.types import Bools, Floats, Ints
from ...r.stream import current

# R codes a factor as indicators times √2/2, so two levels differ in two columns, by this each.
_HALF = (np.sqrt(2) / 2) ** 2
_ROUNDING = 64 * np.finfo(np.float64).eps


def closed_indices(
    values: Floats,
    factors: Bools,
    y: Floats,
    subsets: Sequence[Ints],
    k: int | None,
    n_jobs: int | None,
    bar: Any,
) -> Floats:
    """VE_u for each subset, from `k` neighbours, or for `k=None` from the next row on a tour."""
    y = standardise(y)[0]
    groups = (
        (_next_on_tour(values[:, u], factors[u]) for u in subsets)
        if k is None
        else _neighbours(values, factors, subsets, k, n_jobs)
    )
    residuals = []
    with closing(groups):
        for rows in groups:
            residuals.append(conditional_variance(y[rows]).mean())
            bar.update()
    return 1 - np.array(residuals) / conditional_variance(y)


def _neighbours(
    values: Floats, factors: Bools, subsets: Sequence[Ints], k: int, n_jobs: int | None
) -> Generator[Ints, None, None]:
    space = Space(values, factors, np.full(len(factors), _HALF), Rounding.ROOT)
    rows = np.arange(len(values))
    searches = (Search(u.repeat(1 + factors[u]), rows) for u in subsets)
    with closing(space.nearest_each(searches, k, n_jobs)) as answers:
        yield from (neighbours for _, neighbours in answers)


def _next_on_tour(values: Floats, factors: Bools) -> Ints:
    n = len(values)
    if len(factors) == 1 and not factors[0]:
        tour: Ints = np.argsort(values[:, 0], kind="stable")
    else:
        tour = short_tour(values, factors * 2 * _HALF, current().samples(n, n)[0])
    return np.stack([tour, np.roll(tour, -1)])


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
    ranks = list(map(_average_ranks, whitening @ centred.T, rounding))
    return np.column_stack(ranks) / len(values)


def _average_ranks(values: Floats, rounding: float) -> Floats:
    """Values within `rounding` are tied. In a balanced design R ranks them by that noise."""
    order = np.argsort(values)
    groups = np.cumsum(np.diff(values[order], prepend=values[order[0]]) > rounding)
    sizes, ranks = np.bincount(groups), np.empty(len(values))
    ranks[order] = (np.cumsum(sizes) - (sizes - 1) / 2)[groups]
    return ranks
