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
