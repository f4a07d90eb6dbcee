"""The Hilbert-Schmidt independence criterion, and its moments where there is no dependence.

No Gram matrix is ever held whole. Each is computed a tile at a time, and only above its diagonal.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, combinations_with_replacement
from math import perm

import numpy as np

from .kernels import Gram, less_margins, product
from .types import Floats, Ints

_TILE = 128  # A tile of each of a dozen matrices then stays in the processor's cache.


def _tiles(n: int) -> Iterator[tuple[slice, slice]]:
    return combinations_with_replacement([slice(i, i + _TILE) for i in range(0, n, _TILE)], 2)


def hsic(
    matrices: Callable[[Ints, Ints], Sequence[Floats]],
    pairs: Sequence[tuple[int, int]],
    counts: Floats,
    unbiased: bool,
) -> Floats:
    """The HSIC of `pairs` of the `matrices`, for each column of `counts`: shape (pairs, columns).

    A column (n,) says how often each row counts, so all resamples share the matrices. This is the
    V statistic of Gretton et al. (2005), or if `unbiased` the U statistic of Song et al. (2012).
    """
    n, every = len(counts), np.arange(len(counts))
    diagonals = np.array(matrices(every, every))
    sums = np.zeros((len(diagonals), *counts.shape))
    inner = np.zeros((len(pairs), counts.shape[1]))
    for a, b in _tiles(n):
        tiles, left, right = matrices(every[a, None], every[b]), counts[a], counts[b]
        for total, tile in zip(sums, tiles, strict=True):
            total[a] += tile @ right
            if a != b:
                total[b] += tile.T @ left
        products = np.array([(tiles[i] * tiles[j]) @ right for i, j in pairs])
        inner += (1 if a == b else 2) * np.einsum("kab,ab->kb", products, left)
    divisors = n, n * n, n * n
    if unbiased:
        inner -= np.array([diagonals[i] * diagonals[j] for i, j in pairs]) @ counts
        sums -= diagonals[:, :, None]
        divisors = n - 2, (n - 1) * (n - 2), n * (n - 3)
    totals = np.einsum("kab,ab->kb", sums, counts)
    for row, (i, j) in zip(inner, pairs, strict=True):
        row -= 2 * np.einsum("ab,ab,ab->b", sums[i], sums[j], counts) / divisors[0]
        row += totals[i] * totals[j] / divisors[1]
    return inner / divisors[2]


def indices(
    inputs: Sequence[Gram], L: Gram, counts: Floats, unbiased: bool, anova: bool
) -> dict[str, Floats]:
    """Each input's HSIC with the output, its R², and with `anova` Da Veiga's (2021) shares."""
    p = len(inputs)

    def matrices(a: Ints, b: Ints) -> list[Floats]:
        tiles = [K(a, b) for K in inputs]
        if not anova:
            return [*tiles, L(a, b)]
        one = np.ones_like(tiles[0])
        *before, whole = accumulate(tiles, np.multiply, initial=one)
        after = list(accumulate(tiles[:0:-1], np.multiply, initial=one))[::-1]
        return [*tiles, L(a, b), whole, *map(np.multiply, before, after)]

    pairs = [(i, i) for i in range(p)] + [(i, p) for i in range(2 * p + 2 if anova else p + 1)]
    own, joint, output, whole, without = np.split(
        hsic(matrices, pairs, counts, unbiased), [p, 2 * p, 2 * p + 1, 2 * p + 2]
    )
    with np.errstate(invalid="ignore", divide="ignore"):  # A resample may be constant.
        tables = {"HSICXY": joint, "S": joint / np.sqrt(own * output)}
        if anova:
            tables |= {"FO": joint / whole, "TO": 1 - without / whole}
            tables |= {"TO_num": whole - without, "denom": whole}
    return tables


def diagonal(K: Gram, n: int) -> Floats:
    return K(np.arange(n), np.arange(n))


def row_sums(K: Gram, n: int, power: int = 1) -> Floats:
    """The sum in each row of the entries to a `power`, without the diagonal."""
    sums, every = np.zeros(n), np.arange(n)
    for a, b in _tiles(n):
        tile = K(every[a, None], every[b]) ** power
        if a == b:
            np.fill_diagonal(tile, 0)
        else:
            sums[b] += tile.sum(axis=0)
        sums[a] += tile.sum(axis=1)
    return sums


def margins(K: Gram, n: int, unbiased: bool = False) -> Floats:
    """What `less_margins` takes off to centre K, or to U-centre it (Székely and Rizzo, 2014)."""
    if unbiased:
        sums = row_sums(K, n) / (n - 2)
        return sums - sums.sum() / (2 * (n - 1))
    means = (row_sums(K, n) + diagonal(K, n)) / n
    return means - means.mean() / 2


def centred(K: Gram, n: int, unbiased: bool = False) -> Gram:
    return less_margins(K, margins(K, n, unbiased))


def asymptotic_moments(K: Gram, L: Gram, n: int) -> tuple[float, float]:
    """The mean and variance of Gretton et al. (2008), theorems 3 and 4, from centred matrices."""
    # The rows of a centred matrix sum to 0, so its diagonal gives the mean of the rest.
    mean = diagonal(K, n).sum() * diagonal(L, n).sum() / (n * (n - 1) ** 2)
    square = row_sums(product([K, L]), n, 2).sum() / perm(n, 2)
    return mean, 2 * (n - 4) * (n - 5) / perm(n, 4) * square


def exact_moments(A: Gram, W: Gram, n: int) -> tuple[float, float]:
    """The mean and variance of ΣA∘W[s, s]/n² over all shuffles s (Kazi-Aoual et al., 1995)."""

    def invariants(K: Gram) -> Floats:
        own, rest, q = diagonal(K, n), row_sums(K, n), row_sums(K, n, 2).sum()
        t, d, u, e, g = own.sum(), own @ own, rest.sum(), own @ rest, rest @ rest - q
        return np.array([t, u, d, t * t - d, q, e, g, t * u - 2 * e, u * u - 2 * q - 4 * g])

    # Each invariant sums over tuples of so many distinct rows, and occurs in so many ways.
    rows, ways = (1, 2, 1, 2, 2, 2, 3, 3, 4), (1, 1, 1, 1, 2, 4, 4, 2, 1)
    terms = invariants(A) * invariants(W) * ways / [float(perm(n, k)) for k in rows]
    mean = terms[:2].sum()
    return mean / n**2, (terms[2:].sum() - mean**2) / n**4
