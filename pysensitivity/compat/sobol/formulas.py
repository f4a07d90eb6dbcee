"""The table of R's seven estimators: the blocks of each one's design, and its formula.

A is `X1` and B is `X2`. A_u is A with the columns u from B, and B_u is the reverse. A formula takes
the outputs `y`, one row for each block, and returns R's tables by name, with one column for each
resample. The odd divisors, such as 2n − 1, are R's.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ...core.aggregation import interactions
from ...core.pick_freeze import Resamples
from ...core.types import Bools, Floats

Subsets = list[tuple[int, ...]]
Tables = dict[str, Floats]
Formula = Callable[[Floats, Resamples], Tables]


def subsets_of(p: int, *sizes: int) -> Subsets:
    """By size, then lexicographically."""
    return [u for size in sizes for u in combinations(range(p), size)]


def blocks(names: str, subsets: Subsets, p: int) -> Bools:
    """The columns that each block takes from B, for `names` such as "A B A_u"."""
    inside = np.zeros((len(subsets), p), bool)
    for row, u in zip(inside, subsets, strict=True):
        row[list(u)] = True
    kinds = {"A": np.zeros((1, p), bool), "B": np.ones((1, p), bool), "A_u": inside, "B_u": ~inside}
    return np.concatenate([kinds[name] for name in names.split()])


def closed_variances(y: Floats, rows: Resamples) -> Tables:
    """Sobol' (1993), on A and each B_u."""
    a, b_u = y[0], y[1:]
    closed = rows.total(a * b_u) / (rows.n - 1) - rows.mean(a) ** 2
    return {"V": np.vstack([rows.variance(a), closed])}


def sobol(y: Floats, rows: Resamples, subsets: Subsets) -> Tables:
    V = closed_variances(y, rows)["V"]
    D = interactions(V[1:], subsets)
    return {"V": V, "D": D, "S": D / V[0]}


def _thirds(y: Floats) -> tuple[Floats, Floats, Floats]:
    """The outputs on A, on B and on each A_i."""
    return y[0], y[1], y[2:]


def sobol2002(y: Floats, rows: Resamples) -> Tables:
    a, b, a_i = _thirds(y)
    v = rows.variance(a)
    V = rows.total(b * a_i) / (rows.n - 1) - rows.mean(a * b)
    W = rows.total(a * a_i) / (rows.n - 1) - rows.mean(a) ** 2
    return {"V": np.vstack([v, V, W]), "S": V / v, "T": 1 - W / v}


def sobol2007(y: Floats, rows: Resamples) -> Tables:
    a, b, a_i = _thirds(y)
    v = rows.variance(a)
    V = rows.total(b * (a_i - a)) / (rows.n - 1)
    W = rows.total(a * (a - a_i)) / (rows.n - 1)
    return {"V": np.vstack([v, V, W]), "S": V / v, "T": W / v}


def jansen(y: Floats, rows: Resamples) -> Tables:
    a, b, a_i = _thirds(y)
    v = rows.variance(a)
    V = v - rows.total(np.square(b - a_i)) / (2 * rows.n - 1)
    W = rows.total(np.square(a - a_i)) / (2 * rows.n - 1)
    return {"V": np.vstack([v, V, W]), "S": V / v, "T": W / v}


def martinez(y: Floats, rows: Resamples) -> Tables:
    a, b, a_i = _thirds(y)
    V, W = rows.correlation(b, a_i), rows.correlation(a, a_i)
    return {"V": np.vstack([rows.variance(a), V, W]), "S": V, "T": 1 - W}


def janon(y: Floats, rows: Resamples) -> Tables:
    """The closed index of the inputs that each further block shares with A."""
    return {"S": rows.pooled_correlation(y[0], y[1:])}


def saltelli_a(y: Floats, rows: Resamples) -> Tables:
    a, b_i, b = y[0], y[1:-1], y[-1]
    return {"S": rows.pooled_correlation(a, b_i), "T": 1 - rows.pooled_correlation(b, b_i)}


def saltelli_b(y: Floats, rows: Resamples) -> Tables:
    a, (b_i, a_i), b = y[0], np.split(y[1:-1], 2), y[-1]
    J = rows.pooled_correlation
    S, T = (J(a, b_i) + J(b, a_i)) / 2, 1 - (J(b, b_i) + J(a, a_i)) / 2
    pairs = [
        (J(b_i[i], a_i[i + 1 :]) + J(a_i[i], b_i[i + 1 :])) / 2 - S[i] - S[i + 1 :]
        for i in range(len(S) - 1)
    ]
    return {"S": S, "T": T, "S2": np.vstack(pairs)}
