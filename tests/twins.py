"""Slow, plain versions of what the package does quickly."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np

from pysensitivity.core.search import Rounding


def extended_sum(terms):
    """Exact fractions, rounded to 64 significant bits after every addition."""
    total = Fraction(0)
    for term in terms:
        total += Fraction(float(term))
        if total:
            power = total.numerator.bit_length() - total.denominator.bit_length() - 63
            total = round(total / Fraction(2) ** power) * Fraction(2) ** power
    return float(total)


def distances(values, categorical, weights, columns, query, rounding):
    real = [j for j in columns if not categorical[j]]
    labels = [j for j in columns if categorical[j]]
    squares = (values[:, real] - values[query, real]) ** 2
    penalties = (values[:, labels] != values[query, labels]) * weights[labels]
    if rounding == Rounding.EXTENDED:
        rows, which = np.unique(np.hstack([squares, penalties]), axis=0, return_inverse=True)
        sums = [extended_sum(row[: len(real)]) + extended_sum(row[len(real) :]) for row in rows]
        return np.array(sums)[which.ravel()]
    total = np.cumsum(np.hstack([squares, penalties]), axis=1)[:, -1]
    return np.sqrt(total) if rounding == Rounding.ROOT else total


def shapley(value, p):
    """The mean gain of each player over all orders, for `value` of a sorted tuple of players."""
    parts = np.zeros(p)
    for order in permutations(range(p)):
        for j, player in enumerate(order):
            parts[player] += value(tuple(sorted(order[: j + 1]))) - value(tuple(sorted(order[:j])))
    return parts / math.factorial(p)


def linear_closed(beta, cov):
    """V_u / Var(Y) of Y = βᵀX for Gaussian X, as a function of u."""
    beta, cov = np.asarray(beta, float), np.asarray(cov, float)

    def closed(u):
        u = list(u)
        with_y = (cov @ beta)[u]
        return with_y @ np.linalg.pinv(cov[np.ix_(u, u)], 1e-10) @ with_y / (beta @ cov @ beta)

    return closed


def population_effects(frame, y):
    """The effects when the rows of `frame` are the whole population."""

    def closed(u):
        return y.groupby([frame.iloc[:, j] for j in u]).transform("mean").var() if u else 0

    return shapley(closed, frame.shape[1]) / y.var()


def midpoint_tree(points, rows, low, high):
    """A leaf is its row. A node is its column, its cut, its low child and its high child."""
    if len(rows) == 1:
        return rows[0]
    sides, ranges = high - low, np.ptp(points[rows], axis=0)
    j = np.where(sides >= 0.999 * sides.max(), ranges, -1).argmax()
    rows, middle = np.array(rows), (low[j] + high[j]) / 2
    cut, start = np.clip(middle, points[rows, j].min(), points[rows, j].max()), 0
    ends = []
    for belongs in (np.less, np.equal):
        wanted = belongs(points[rows[start:], j], cut)
        count = wanted.sum()
        left = start + np.flatnonzero(~wanted[:count])
        right = start + count + np.flatnonzero(wanted[count:])[::-1]
        rows[left], rows[right] = rows[right], rows[left]
        ends.append(start := start + count)
    size = 1 if cut > middle else len(rows) - 1 if cut < middle else np.clip(len(rows) // 2, *ends)
    is_cut = np.arange(len(low)) == j
    lower = midpoint_tree(points, rows[:size], low, np.where(is_cut, cut, high))
    upper = midpoint_tree(points, rows[size:], np.where(is_cut, cut, low), high)
    return j, cut, lower, upper


def first_met(points, queries, k):
    """Visit every leaf, the near child first, and sort the rows by distance without moving ties."""

    def visit(node, point):
        if not isinstance(node, tuple):
            return [node]
        j, cut, lower, upper = node
        near, far = (lower, upper) if point[j] < cut else (upper, lower)
        return visit(near, point) + visit(far, point)

    tree, found = midpoint_tree(points, range(len(points)), points.min(0), points.max(0)), []
    for point in points[queries]:
        met = np.array(visit(tree, point))
        far = np.cumsum((points[met] - point) ** 2, axis=1)[:, -1]
        found.append(met[far.argsort(kind="stable")[:k]])
    return np.transpose(found)


def short_tour(values, weights, start):
    """Arbitrary insertion, then 2-opt that tries every stretch at every step."""
    gaps = values[:, None] - values
    D = np.sqrt(np.cumsum(np.where(weights > 0, weights * (gaps != 0), gaps**2), axis=2)[..., -1])
    t, n = list(start[:2]), len(start)
    for v in start[2:]:
        costs = [(D[a, v] + D[v, b]) - D[a, b] for a, b in zip(t, t[1:] + t[:1], strict=True)]
        t.insert(np.argmin(costs) + 1, v)
    while True:
        edges, most, best = [*D[t[:-1], t[1:]], 0], 1e-7, None
        for i in range(1, n - 1):
            removed = edges[i - 1] + edges[i]
            for j in range(i + 1, n):
                removed = (removed + edges[j]) - edges[j - 1]
                if (gain := (removed - D[t[i - 1], t[j]]) - D[t[i], t[(j + 1) % n]]) > most:
                    most, best = gain, slice(i, j + 1)
        if best is None:
            return t
        t[best] = t[best][::-1]


def proportional(value, players):
    """The proportional value of `value`, a function of a frozenset, by its recursion."""

    def potential(S):
        return value(S) / sum(1 / potential(S - {i}) for i in S) if S else 1

    everyone = frozenset(players)
    return np.array([potential(everyone) / potential(everyone - {i}) for i in players])
