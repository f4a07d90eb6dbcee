"""The regressions on subsets, against one least-squares fit each and against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from pysensitivity.core.fitting.folds import Folds
from pysensitivity.core.fitting.linear import LinearFit
from pysensitivity.core.fitting.rows import Rows
from pysensitivity.core.fitting.subset_fits import Subsets
from pysensitivity.core.fitting.subset_terms import subset_terms
from pysensitivity.core.players import Players
from pysensitivity.core.subsets import all_orders, members
from pysensitivity.native.data.fitted_elements import regress
from pysensitivity.validation.running import Workers
from tests.core.fitting.samples import basis_of, normals, selected, uniforms


def test_listed_and_nested_regressions_against_numpy():
    terms, y = normals(8, 50), normals(1, 50, 1)[0]
    supports = members(np.arange(8), 3)

    def measure(regressions):
        return np.square(y - regressions.solve(terms @ y) @ terms).sum(axis=1)[:, None, None]

    totals = Subsets(supports, all_orders(3)).totals(terms, supports, 50, measure)
    inside = ([k for k in range(8) if k & ~u == 0] for u in range(8))
    squares = [np.linalg.lstsq(terms[k].T, y, rcond=None)[1][0] for k in inside]
    np.testing.assert_allclose(totals.listed.ravel(), squares)
    for order, falls in zip(all_orders(3), totals.by_order, strict=True):
        expected = -np.diff([squares[u] for u in np.cumsum([0, *(1 << order)])])
        np.testing.assert_allclose(falls[order, 0], expected)
    np.testing.assert_allclose(totals.gains[:, 0], totals.by_order.mean(axis=0))


def explained_by(columns, X, y):
    fit = selected(X, y)
    basis, terms = fit.selector.basis, subset_terms(fit, Players(np.arange(X.shape[1])))
    inside = [term for term in terms if set(basis.column[list(term)]) <= set(columns)]
    return 1 - LinearFit(basis.terms_at(inside, X), y).noise / y.var()


def test_a_column_stands_in_through_a_curve():
    a, e, c = normals(3, 2000)
    X = np.column_stack([a, a**2 + 0.3 * e, c])
    found = elements_of(Rows.plain(X, (X[:, 1] + c)[None]))
    assert found.closed([0])[0, 0] / found.variance[0, 0] == pytest.approx(2 / 3.09, abs=0.04)


def test_two_labels_stand_in_for_a_third_that_each_is_independent_of():
    a, b = np.sign(normals(2, 400))
    assert explained_by([1, 2], np.column_stack([a, b, a * b]), a) == pytest.approx(1)


def test_dependent_columns_get_a_whole_quadratic():
    X = normals(600, 5) + normals(600, 1, 1)
    fit = selected(X, X[:, 0] * X[:, 1])
    terms = fit.selector.basis.terms_at(subset_terms(fit, Players(np.arange(5))), X)
    y = np.square(X @ [1, 2, 3, 4, 5])
    assert LinearFit(terms, y).noise < 1e-10 * y.var()


def test_a_cluster_stays_in_one_replicate():
    X, clusters = uniforms(900, 2), np.random.default_rng(0).integers(200, size=900)
    folds = Folds.dealt(replace(Rows.plain(X, X.T), clusters=clusters), np.random.default_rng(0))
    assert len(set(zip(folds.rows.clusters, folds.replicate, strict=True))) == len(set(clusters))
    assert sorted(folds.rows.X[:, 0]) == sorted(X[:, 0])
    np.testing.assert_array_equal(folds.rows.y, folds.rows.X.T)


def elements_of(rows, noise=True):
    d, rng = rows.X.shape[1], np.random.default_rng(0)
    return regress(
        rows, np.zeros(d, bool), Players(np.arange(d)), noise, rng, Workers(1, False)
    ).elements


def test_the_residual_variance_has_no_bias_from_many_terms(monkeypatch):
    # With 13 terms on 60 rows, the squares are 22% too small in them, and 28% too large outside.
    linear = [(), *((int(f),) for f in basis_of(uniforms(80, 12)).plain)]
    monkeypatch.setattr("pysensitivity.core.fitting.learning.subset_terms", lambda *_: linear)
    ratios, X, pair = [], uniforms(80, 12), Players(np.arange(12) % 2)
    for noise in normals(12, 80):
        rows, rng = Rows.plain(X, noise[None]), np.random.default_rng(0)
        found = regress(rows, np.zeros(12, bool), pair, False, rng, Workers(1, False)).elements
        ratios.append(found.table[0, 0, 0] / noise.var())
    assert np.mean(ratios) == pytest.approx(1, abs=0.08)


def test_weights_give_the_elements_of_the_population():
    # The weights turn N(0, 1) into N(0, 1/2).
    X = normals(4000, 2)
    rows = replace(Rows.plain(X, X.sum(axis=1)[None]), weights=np.exp(-np.square(X[:, 0]) / 2))
    table = elements_of(rows, noise=False).table[:, 0, 0]
    np.testing.assert_allclose(table, [0, 0.5, 1, 1.5], rtol=0.06, atol=1e-9)


def test_no_fit_leaves_the_range_of_the_output():
    X = uniforms(300, 2)
    y = X[:, 0] + X[:, 1] ** 3
    X[0, 1] = 3
    assert elements_of(Rows.plain(X, y[None])).fit.misfit[0] < 0.1


def test_weak_terms_do_not_explode_in_long_tails():
    ratios = []
    for seed in range(6):
        X = np.exp(0.6 * (normals(600, 5, seed) + normals(600, 1, 100 + seed)))
        mean = np.minimum(X[:, 0] * X[:, 1], X[:, 2] + X[:, 3])
        noise = 0.6 * mean.std() * normals(1, 600, 200 + seed)[0]
        ratios.append(elements_of(Rows.plain(X, (mean + noise)[None])).table[0, 0, 0] / noise.var())
    assert np.mean(ratios) < 1.4  # Unclipped, they leave about 1.8 times the noise.


def test_a_threshold_across_the_axes():
    X = normals(1500, 4)
    found = elements_of(Rows.plain(X, 1.0 * (X.sum(axis=1) > 0)[None]), noise=False)
    # The closed index of k of the inputs is 2 arcsin(k / 4) / π.
    closed = [found.closed(range(k))[0, 0] / found.variance[0, 0] for k in range(1, 5)]
    np.testing.assert_allclose(closed, 2 * np.arcsin(np.arange(1, 5) / 4) / np.pi, atol=0.04)
