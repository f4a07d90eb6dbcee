"""Weights, counts and clusters, against rows that are written out and sums over pairs."""

from dataclasses import replace

import numpy as np
import pytest

from pysensitivity.core.fitting.expansion import select_expansion
from pysensitivity.core.fitting.linear import LinearFit
from pysensitivity.core.fitting.rows import Rows
from tests.core.fitting.samples import basis_of, normals, uniforms


def test_least_squares_against_numpy():
    terms, y = normals(5, 40), normals(1, 40, 1)[0]
    coefficients, (squares,), *_ = np.linalg.lstsq(terms.T, y, rcond=None)
    fit = LinearFit(terms, y)
    np.testing.assert_allclose(fit.coefficients, coefficients)
    np.testing.assert_allclose(fit.inverse, np.linalg.inv(terms @ terms.T), atol=1e-10)
    assert fit.noise == pytest.approx(squares / 35)
    assert LinearFit(np.vstack([terms, terms[0] + terms[1]]), y).squares == pytest.approx(squares)


def test_a_row_of_count_two_equals_that_row_twice():
    X, rng = uniforms(200, 3), np.random.default_rng(1)
    y = X[:, 0] * X[:, 1] + np.sin(3 * X[:, 2]) + rng.normal(0, 0.2, 200)
    counts = rng.integers(1, 3, 200)
    rows, basis = Rows.plain(X, y), basis_of(X, weights=counts)
    counted = select_expansion(basis, replace(rows, weights=1.0 * counts, counts=1.0 * counts), 0)
    written = select_expansion(basis, Rows.plain(X.repeat(counts, axis=0), y.repeat(counts)), 0)
    assert list(counted.terms) == list(written.terms)
    np.testing.assert_allclose(counted.expansion()(X), written.expansion()(X), atol=1e-8)
    assert counted.fit.noise == pytest.approx(written.fit.noise)


def test_the_scale_of_sampling_weights_does_not_matter():
    rows = replace(Rows.plain(uniforms(4, 1), np.zeros(4)), weights=np.array([1.0, 1, 2, 4]))
    assert rows.size == pytest.approx(64 / 22)
    np.testing.assert_allclose(replace(rows, weights=1e6 * rows.weights).roots, rows.roots)


def test_the_intraclass_correlation_against_a_sum_over_pairs():
    rng = np.random.default_rng(0)
    clusters, w = rng.integers(8, size=60), rng.random(60)
    x = rng.normal(size=8)[clusters] + rng.normal(size=60)
    rows = Rows(x[:, None], x, w, np.ones(60), clusters)
    pairs = np.outer(w, w) * (clusters[:, None] == clusters) * ~np.eye(60, dtype=bool)
    x = x - np.average(x, weights=w)
    expected = x @ pairs @ x / pairs.sum() / np.average(x**2, weights=w)
    assert rows.intraclass(rows.y) == pytest.approx(expected)
    assert rows.companions == pytest.approx(pairs.sum() / (w @ w))


def test_a_column_that_is_constant_within_sites_does_not_fit_their_noise():
    sizes = []
    for seed in range(5):
        site, rng = np.arange(40).repeat(25), np.random.default_rng(seed)
        X = np.column_stack([rng.random((40, 2))[site], rng.random(1000)])
        y = rng.normal(size=40)[site] + 3 * X[:, 2] + rng.normal(0, 0.3, 1000)
        rows = Rows.plain(X, y)
        fits = (select_expansion(basis_of(X), x, 0) for x in (rows, replace(rows, clusters=site)))
        sizes.append([fit.selector.basis.supports(list(fit.terms)).sum(axis=0) for fit in fits])
    ignored, counted = np.moveaxis(sizes, 1, 0)
    assert counted[:, :2].sum() < ignored[:, :2].sum() / 10
    assert counted[:, 2].all()
