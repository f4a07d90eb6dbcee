"""Independent inputs: quadrature for their laws, and an expansion's exact variances."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import logsumexp, ndtr, roots_sh_legendre

from ..subsets import group_equal_rows
from ..types import Bools, Floats
from .basis import DiscreteLaw
from .expansion import Expansion

_SCORES = np.linspace(-7.5, 7.5, 3001)  # Further out, Φ is too near 1 for double precision.
_MOST_ATOMS = 300  # An input with more values, a tenth of the scores, is treated as continuous.
_BISECTIONS = 50  # Each gains one bit of a double's 53.


def marginal_laws(quantiles: Callable[[Floats], Floats], d: int) -> list[DiscreteLaw]:
    """Each input's law, from `quantiles`, which maps uniforms (n, d) to points (n, d).

    Equal steps in the normal score integrate a smooth function almost exactly, tails and all. The
    chances of a discrete input come from bisecting for the jumps of its quantile function.
    """
    uniforms, density = ndtr(_SCORES), np.exp(-np.square(_SCORES) / 2)
    grid, laws = quantiles(np.repeat(uniforms[:, None], d, axis=1)), []
    for column in grid.T:
        values, codes = np.unique(column, return_inverse=True)
        laws.append(DiscreteLaw(values, np.bincount(codes, density) / density.sum()))
    jumps = {
        j: np.flatnonzero(np.diff(grid[:, j]))
        for j in range(d)
        if 1 < len(laws[j].values) <= _MOST_ATOMS
    }
    if jumps:
        cells = np.zeros((max(map(len, jumps.values())), d), np.int64)
        for j, steps in jumps.items():
            cells[: len(steps), j] = steps
        low, high, below = uniforms[cells], uniforms[cells + 1], np.take_along_axis(grid, cells, 0)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            same = quantiles(middle) == below
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        for j, steps in jumps.items():
            codes = np.searchsorted(laws[j].values, grid[[*steps, -1], j])
            chances = np.diff([0, *high[: len(steps), j], 1])
            laws[j] = DiscreteLaw(laws[j].values, np.bincount(codes, chances).astype(float))
    return laws


def interaction_variances(
    expansion: Expansion, laws: Sequence[DiscreteLaw]
) -> tuple[Bools, Floats]:
    """The sets of columns that its terms read, and the variance of all the terms of each set.

    Basis functions are centred, so terms that read different columns are uncorrelated. That is
    exact if the `laws` are those of the basis, and nearly so if they are close to them.
    """
    basis, terms = expansion.basis, expansion.terms
    values = basis.some((f for term in terms for f in term), [law.values for law in laws])
    supports = basis.supports(terms)
    sets, variances = [], []
    for rows in group_equal_rows(supports):
        gram = np.full((len(rows), len(rows)), float(supports[rows[0]].any()))
        for j in np.flatnonzero(supports[rows[0]]).tolist():
            column = np.array([values[f] for k in rows for f in terms[k] if basis.column[f] == j])
            weights = laws[j].weights / laws[j].weights.sum()
            column -= (column @ weights)[:, None]
            gram *= (column * weights) @ column.T
        sets.append(supports[rows[0]])
        variances.append(expansion.coefficients[rows] @ gram @ expansion.coefficients[rows])
    return np.array(sets), np.array(variances)


def exponential_moments(expansion: Expansion, laws: Sequence[DiscreteLaw]) -> tuple[float, Floats]:
    """For exp(expansion), if each term reads at most one column, so that it is a product.

    Returns the logarithm of its mean, and log(E[h²] / E[h]²) for each column's own factor h.
    """
    basis, terms = expansion.basis, expansion.terms
    values = basis.some((f for term in terms for f in term), [law.values for law in laws])
    exponents, log_mean = [np.zeros(len(law.values)) for law in laws], 0.0
    for term, coefficient in zip(terms, expansion.coefficients, strict=True):
        if term:
            exponents[basis.column[term[0]]] += coefficient * values[term[0]]
        else:
            log_mean += coefficient
    first, second = np.array(
        [
            [logsumexp(power * x, b=law.weights / law.weights.sum()) for power in (1, 2)]
            for x, law in zip(exponents, laws, strict=True)
        ]
    ).T
    return log_mean + float(first.sum()), second - 2 * first


def product_parts(excess: Floats) -> Floats:
    """The Shapley value of u ↦ Π (1 + `excess` of each player in u), as Owen's (1972) integral."""
    nodes, weights = roots_sh_legendre(len(excess))
    factors = 1 + np.outer(nodes, excess)
    return excess * (weights @ (factors.prod(axis=1, keepdims=True) / factors))


def shared_equally(sets: Bools, variances: Floats) -> Floats:
    """Each player's part, if the variance of each of the `sets` is split among its members."""
    return np.tensordot(sets.T / np.maximum(sets.sum(axis=1), 1), variances, 1)


def thinned(law: DiscreteLaw) -> DiscreteLaw:
    """Every other node of a continuous law. The two ends stay, as they may hold clipped tails."""
    if len(law.values) <= _MOST_ATOMS:
        return law
    kept = np.r_[0, 1 : len(law.values) - 1 : 2, -1]
    weights = law.weights[kept]
    weights[1:-1] *= 2
    return DiscreteLaw(law.values[kept], weights)
