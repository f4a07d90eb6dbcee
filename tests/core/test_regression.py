"""The numerics of the regression measures, against closed forms and plain twins."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform
from scipy.special import log_expit

from pysensitivity.core import regression
from pysensitivity.core.aggregation import proportional_potentials, proportional_value
from pysensitivity.core.blocks import threshold_partitions
from pysensitivity.core.finite_fields import orthogonal_array
from pysensitivity.core.least_squares import triangle, triangles, with_intercept
from pysensitivity.core.logistic import fit_logistic
from pysensitivity.core.subsets import members

generators = st.integers(0, 2**32).map(np.random.default_rng)


def correlated(rng, n, k):
    return rng.normal(size=(n, k)) + rng.normal(size=(n, 1))


def residual(y, X):
    columns = np.column_stack([np.ones(len(y)), X - X.mean(axis=0)])
    return y - columns @ np.linalg.lstsq(columns, y, rcond=1e-10)[0]


@given(generators, st.integers(1, 5))
def test_coefficients_equal_their_definitions(rng, p):
    values = correlated(rng, 30, p + 1) * 10.0 ** rng.integers(-2, 3, p + 1)
    X, y, found = values[:, :-1], values[:, -1], triangle(values, np.ones(30))
    C = np.corrcoef(values.T)
    slopes = np.linalg.solve(C[:-1, :-1], C[:-1, -1])
    assert_allclose(regression.standardised_slopes(found), slopes, atol=1e-11)
    assert regression.relative_weights(found).sum() == pytest.approx(slopes @ C[:-1, -1])
    for j in range(p):
        others = np.delete(X, j, axis=1)
        own = residual(X[:, j], others)
        semi, partial = np.corrcoef([own, y, residual(y, others)])[0, 1:]
        assert regression.semi_partial_correlations(found)[j] == pytest.approx(semi, abs=1e-11)
        assert regression.partial_correlations(found)[j] == pytest.approx(partial, abs=1e-11)


@given(generators, st.sampled_from([6, 40]))
def test_counts_stand_for_repeated_rows(rng, n):
    """With 6 rows, many resamples are singular."""
    values = correlated(rng, n, 4)
    resamples = [rows for rows in rng.integers(n, size=(8, n)) if np.ptp(rows)]
    found = triangles(
        values, np.array([np.bincount(rows, minlength=n) for rows in resamples], float)
    )
    for T, rows in zip(found, resamples, strict=True):
        assert_allclose(T.T @ T, np.corrcoef(values[rows].T), atol=1e-11)


@given(
    generators, st.lists(st.integers(1, 3), min_size=2, max_size=4), st.sampled_from([0, 1e-4, 1])
)
def test_r2_of_subsets_equals_one_fit_for_each(rng, widths, distance):
    """The last column of X is a copy of the first, a near copy, or a column of its own."""
    values = correlated(rng, 40, sum(widths) + 1)
    values[:, -2] = values[:, 0] + distance * values[:, -2]
    X, y, p = values[:, :-1], values[:, -1], len(widths)
    chosen = members(np.arange(1 << p), p).repeat(widths, axis=1)
    expected = [1 - residual(y, X[:, columns]).var() / y.var() for columns in chosen]
    found = regression.r2_of_subsets(triangles(values, np.ones((1, 40))), np.array(widths))
    assert_allclose(found[:, 0], expected, atol=1e-10)


@given(generators, st.integers(1, 5))
def test_the_proportional_value_is_a_weighted_mean_over_orders(rng, p):
    """Feldman's weight of an order is 1 over the product of the values of its prefixes."""
    games = rng.uniform(0.1, 1, (1 << p, 2))
    games[0] = 0
    parts, total = np.zeros((p, 2)), np.zeros(2)
    for order in map(np.array, permutations(range(p))):
        chain = games[np.cumsum(1 << order)]
        parts[order] += np.diff(chain, axis=0, prepend=0) / chain.prod(axis=0)
        total += 1 / chain.prod(axis=0)
    assert_allclose(proportional_value(proportional_potentials(games)), parts / total, rtol=1e-10)


def test_the_logistic_fit_maximises_the_likelihood():
    rng = np.random.default_rng(0)
    X, counts = correlated(rng, 200, 3), rng.integers(1, 4, 200).astype(float)
    y, columns = (X[:, 0] + rng.logistic(size=200) > 0.5).astype(float), with_intercept(X)

    def best(rows):
        def loss(beta):
            return -counts @ log_expit((2 * y - 1) * (beta @ rows))

        return minimize(loss, np.zeros(len(rows)))

    fit, full, null = fit_logistic(columns, y, counts, 25), best(columns), best(columns[:1])
    assert fit.converged
    assert fit.r2 == pytest.approx(1 - full.fun / null.fun, abs=1e-9)
    assert_allclose(fit.logits, full.x @ columns, atol=1e-4)
    assert not fit_logistic(columns, y, counts, 2).converged


@pytest.mark.parametrize("q", [3, 5, 7, 9, 23, 25, 27, 49, 81])
def test_any_two_columns_of_an_array_show_every_pair_of_levels(q):
    rng = np.random.default_rng(q)
    for kind in "UVWX":
        for a, b in combinations(orthogonal_array(q, rng.permutation(q)[:6], kind).T, 2):
            assert_array_equal(np.sort(a * q + b), np.arange(q * q))


@given(generators, st.integers(3, 8), st.integers(1, 8), st.sampled_from([4, 1000]))
def test_partitions_equal_the_components_at_each_threshold(rng, d, largest, distinct):
    strengths, expected = rng.integers(distinct, size=d * (d - 1) // 2) / distinct, []
    for threshold in np.sort(strengths)[:0:-1]:
        labels = connected_components(squareform(strengths) > threshold)[1]
        firsts = np.unique(labels, return_index=True)[1][labels].tolist()
        if np.bincount(labels).max() <= largest and firsts not in expected:
            expected.append(firsts)
    assert [x.tolist() for x in threshold_partitions(strengths, d, largest)] == expected
