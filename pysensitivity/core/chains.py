"""A whole table of elements from few orders of the players.

A *chain* is the subsets of the first 0, 1, ... p players of an order, and a *gain* is the
difference of two successive elements along it.
"""

import math
from itertools import combinations

import numpy as np
from scipy.linalg import lapack

from .aggregation import permutation_gains
from .elements import ALL_SUBSETS_UP_TO, Elements, OrderTally, from_subsets
from .subsets import members
from .types import Floats, Ints


def least_orders(p: int) -> int:
    """So many orders meet every subset, or with many players, put each first and last."""
    return math.comb(p, p // 2) if p <= ALL_SUBSETS_UP_TO else 2 * p


def choose_orders(p: int, count: int, replicates: int, rng: np.random.Generator) -> Ints:
    """Orders (count, replicates, p). Where the table is whole, the replicates share theirs."""
    copies = -(-count // least_orders(p))
    if p <= ALL_SUBSETS_UP_TO:
        cover = symmetric_chains(p, rng)
        orders = np.vstack([rng.permutation(p)[cover] for _ in range(copies)])
        return orders[:count, None].repeat(replicates, axis=1)
    # An order and its reverse share any interaction of two players exactly.
    turns = np.add.outer(np.arange(p), np.arange(p)) % p
    pattern = np.stack([turns, turns[:, ::-1]], axis=1).reshape(-1, p)
    labels = np.argsort(rng.random((replicates, copies, p)))
    return labels[:, :, pattern].reshape(replicates, -1, p)[:, :count].swapaxes(0, 1)


def symmetric_chains(p: int, rng: np.random.Generator) -> Ints:
    """The fewest orders whose chains meet every subset: one for each subset of half the players.

    Greene and Kleitman (1976) match each member with an earlier player that is none, as brackets
    are matched. A chain takes the matched members, then the unmatched players from the left.
    """
    orders = []
    for subset in combinations(range(p), p // 2):
        stage, waiting = np.ones(p), list[int]()
        for j in range(p):
            if j not in subset:
                waiting.append(j)
            elif waiting:
                stage[j], stage[waiting.pop()] = 0, 2
        orders.append(np.lexsort((np.where(stage == 1, np.arange(p), rng.random(p)), stage)))
    return np.array(orders)


def from_chains(chains: Floats, orders: Ints) -> Elements:
    """Elements from estimates (orders, replicates, p + 1, outputs) along `choose_orders`."""
    count, replicates, p = orders.shape
    turns = np.arange(count * replicates) % replicates
    flat = (chains.reshape(len(turns), p + 1, -1), orders.reshape(-1, p), turns)
    if p > ALL_SUBSETS_UP_TO:
        tally = OrderTally(p, replicates, chains.shape[3])
        tally.add(*flat)
        return tally.estimates()
    table = least_squares_table(*flat)
    return from_subsets(table, table[-1].copy())


def least_squares_table(chains: Floats, orders: Ints, replicates: Ints) -> Floats:
    """The table whose differences best fit the gains of the `chains` (orders, p + 1, outputs).

    Successive elements come from nearly the same points, so a gain is far more precise than an
    element. Each player's gains are weighted by their precision, so that one who does nothing
    changes no element.
    """
    orders, p, count = orders.astype(np.int64), orders.shape[1], int(replicates.max()) + 1
    gains, players = permutation_gains(chains, orders), np.arange(p)
    noise = (noise := gains.var(axis=0)) / (noise.sum(axis=0) + 1e-300)
    weights = 1 / (noise.mean(axis=1) + 1e-8)
    # An edge joins a subset to the same with one more player. It is numbered by the larger subset.
    edges = np.take_along_axis(np.cumsum(1 << orders, axis=1), np.argsort(orders), 1) * p + players
    slots, shape = (edges * count + replicates[:, None]).ravel(), (2**p, p, count)
    visits = np.bincount(slots, minlength=math.prod(shape)).reshape(shape)
    sums = np.stack([np.bincount(slots, x.T.ravel(), visits.size) for x in gains.T], axis=-1)
    sums = sums.reshape(*shape, -1)
    larger = np.arange(2**p)[:, None]
    smaller, exists = larger ^ (1 << players), members(larger[:, 0], p)
    # A faint pull towards the player's mean gain settles a subset that no chain has met.
    prior, normal = 1e-6 * exists, np.zeros((2**p, 2**p))
    normal[larger, smaller] = -weights * (visits.sum(axis=2) + prior)
    degrees = -normal.sum(axis=0) - normal.sum(axis=1)
    normal[0, 0], normal[1:, 0] = degrees[0], 0  # The element of the empty set is 0.
    np.fill_diagonal(normal, degrees)
    root = lapack.dpotrf(normal.T, overwrite_a=True, clean=False)[0]

    def solved(totals: Floats) -> Floats:
        right = np.einsum("i,ui...->u...", weights, totals - totals[smaller, players])
        right[0] = 0
        return np.asarray(lapack.dpotrs(root, right.reshape(2**p, -1))[0]).reshape(right.shape)

    table = solved(sums.sum(axis=2) + prior[..., None] * gains.mean(axis=0))
    residuals = sums - visits[..., None] * (table[larger] - table[smaller])[:, :, None]
    return np.concatenate(
        [table[:, None], solved(residuals) * np.sqrt(count / (count - 1))], axis=1
    )
