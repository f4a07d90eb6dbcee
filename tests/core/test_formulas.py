import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pysensitivity.core import gaussian, subsets
from pysensitivity.core.aggregation import permutation_gains, subset_aggregation
from pysensitivity.core.grids import is_full_grid
from pysensitivity.core.tour import short_tour
from pysensitivity.core.uncertainty import Tally, delta_method, independent_sum, interval, ratio
from tests import twins

seeds = st.integers(0, 1000)


@given(st.integers(1, 5), seeds)
def test_both_aggregations_give_the_shapley_value(p, seed):
    elements = np.random.default_rng(seed).normal(size=2**p)
    expected = twins.shapley(lambda u: elements[sum(1 << j for j in u)], p)
    np.testing.assert_allclose(subset_aggregation(elements), expected, atol=1e-12)
    orders = subsets.all_orders(p)
    chains = elements[np.pad(np.cumsum(1 << orders, axis=1), [(0, 0), (1, 0)])]
    np.testing.assert_allclose(permutation_gains(chains, orders).mean(axis=0), expected, atol=1e-12)


@given(st.integers(1, 60), st.integers(0, 5000), st.sampled_from([np.inf, 2, 50]), seeds)
def test_apportion_spends_everything_within_bounds(n, extra, most, seed):
    shares = np.exp(3 * np.random.default_rng(seed).normal(size=n))
    counts = subsets.apportion(2 * n + extra, shares, 2, most)
    assert counts.sum() == min(2 * n + extra, most * n)
    assert 2 <= counts.min() <= counts.max() <= most
    assert (np.diff(counts[np.argsort(shares)]) >= 0).all()


def test_apportion_is_proportional():
    assert subsets.apportion(103, np.array([1e-9, 1, 3]), 3).tolist() == [3, 25, 75]


def test_optimal_accuracies_follow_the_papers_proposition():
    p, f = 5, math.factorial
    variances = np.random.default_rng(0).random(2**p - 2)
    size = [mask.bit_count() for mask in range(1, 2**p - 1)]
    paper = np.sqrt([f(p - k) * f(k) * f(p - k - 1) * f(k - 1) for k in size] * variances)
    ours = subsets.optimal_accuracies(variances, p)
    np.testing.assert_allclose(ours / ours.sum(), paper / paper.sum())


@given(st.integers(1, 5), st.integers(1, 6), seeds)
def test_cholesky_of_any_rank(p, rank, seed):
    A = np.random.default_rng(seed).integers(-3, 4, size=(4, p, rank)).astype(float)
    cov = A @ A.swapaxes(1, 2)
    factor = gaussian.cholesky(cov)
    np.testing.assert_allclose(factor @ factor.swapaxes(1, 2), cov, atol=1e-9)
    np.testing.assert_array_equal(factor, np.tril(factor))


def test_conditioning_does_not_depend_on_units():
    corr, units = 0.5 + 0.5 * np.eye(3), np.array([1, 1e-9, 1e9])
    slopes, left = gaussian.condition(
        corr * np.outer(units, units), np.array([0]), np.array([1, 2])
    )
    np.testing.assert_allclose(slopes * units[1:], [[1 / 3, 1 / 3]])
    np.testing.assert_allclose(left, [[2 / 3]])


def tallied(terms):
    tally = Tally(1, len(terms), 1)
    tally.add(0, np.arange(len(terms)), terms[:, None])
    return tally.estimates()[0]


def test_interval_of_a_mean_is_students():
    terms = np.random.default_rng(0).normal(size=9)
    found = interval(tallied(terms), [9], 0.9)
    expected = stats.ttest_1samp(terms, 0).confidence_interval(0.9)
    np.testing.assert_allclose([found.low[0], found.high[0]], expected)


def test_interval_of_a_difference_is_welchs():
    a, b = np.split(np.random.default_rng(0).normal(size=12) * np.arange(12), [5])
    found = interval(independent_sum([tallied(a), tallied(b)], [1, -1]), [5, 7], 0.95)
    expected = stats.ttest_ind(a, b, equal_var=False).confidence_interval()
    np.testing.assert_allclose([found.low[0], found.high[0]], expected)


def test_error_of_a_ratio_is_the_delta_methods():
    top, bottom = np.random.default_rng(0).random((2, 30))
    found = interval(ratio(tallied(top), tallied(bottom)), [30], 0.95)
    quotient = top.mean() / bottom.mean()
    assert found.value == pytest.approx(quotient)
    assert found.std_error == pytest.approx(stats.sem(top - quotient * bottom) / bottom.mean())


@given(st.integers(2, 40), seeds)
def test_no_exchange_of_two_edges_shortens_the_tour(n, seed):
    rng = np.random.default_rng(seed)
    values = np.column_stack([rng.normal(size=(n, 2)), rng.integers(3, size=n)])
    tour = short_tour(values, np.array([0, 0, 0.7]), rng.permutation(n))
    assert sorted(tour) == list(range(n))
    gaps = values[tour, None] - values[tour]
    far = np.sqrt((gaps[..., :2] ** 2).sum(axis=2) + 0.7 * (gaps[..., 2] != 0))
    following = np.roll(np.arange(n), -1)
    edges = far[np.arange(n), following]
    gains = edges[:, None] + edges - far - far[np.ix_(following, following)]
    # As in R, the edge that closes the tour is never traded.
    assert gains[:-1, :-1][~np.eye(n - 1, dtype=bool)].max(initial=0) < 1e-9


def test_the_delta_method_takes_exact_derivatives():
    a, b = np.random.default_rng(0).uniform(1, 2, (2, 5, 1))
    found = delta_method(lambda a, b: np.log(a) * b**2, a, b)
    np.testing.assert_allclose(found[0], np.log(a[0]) * b[0] ** 2, rtol=1e-15)
    slopes = b[0] ** 2 / a[0], 2 * np.log(a[0]) * b[0]
    np.testing.assert_allclose(found[1:], slopes[0] * a[1:] + slopes[1] * b[1:], rtol=1e-14)


@pytest.mark.parametrize(
    ("rows", "levels", "full"),
    [
        ([[0, 0], [0, 1], [1, 0], [1, 1]], None, True),
        ([[0, 0], [0, 1], [1, 0], [1, 1]] * 3, [2, 2], True),
        ([[0, 0], [0, 1], [1, 0], [1, 1], [1, 1]], None, False),
        ([[0, 0], [0, 0], [1, 1], [1, 1]], None, False),
        ([[0, 0], [0, 1], [1, 0], [1, 1]] * 3, [2, 3], False),
    ],
)
def test_a_full_grid_has_every_combination_equally_often(rows, levels, full):
    assert is_full_grid(np.transpose(rows), levels) == full
