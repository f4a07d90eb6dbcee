"""Basis functions against the classical orthogonal polynomials."""

import math

import numpy as np
import pytest
from scipy import special

from pysensitivity.core.fitting.basis import DiscreteLaw, choose_basis
from pysensitivity.core.fitting.linear import LinearFit
from tests.core.fitting.samples import basis_of, missed, normals, selected, uniforms

GAUSS = {
    "Legendre": (special.roots_legendre, lambda k, x: special.legendre(k)(x) * (2 * k + 1) ** 0.5),
    "Hermite": (
        special.roots_hermitenorm,
        lambda k, x: special.hermitenorm(k)(x) / math.factorial(k) ** 0.5,
    ),
}


@pytest.mark.parametrize("name", GAUSS)
def test_classical_polynomials(name):
    rule, polynomial = GAUSS[name]
    values, weights = rule(40)
    basis = choose_basis([DiscreteLaw(values, weights / weights.sum())], np.array([False]), 10**6)
    x = np.linspace(-1, 1, 7)
    expected = [polynomial(k, x) for k in range(1, 5)]
    np.testing.assert_allclose(basis.table(x[:, None])[:4], expected, atol=1e-10)


def test_every_function_is_standardised_under_the_weights():
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.lognormal(0, 2, 500), rng.standard_t(2, 500), rng.poisson(2, 500)])
    weights = rng.random(500)
    table = basis_of(X, [2], weights).table(X)
    np.testing.assert_allclose(table @ weights, 0, atol=1e-6)
    np.testing.assert_allclose(np.square(table) @ weights / weights.sum(), 1, atol=1e-6)


def test_terms_are_products_of_the_rows_of_the_table():
    X = uniforms(50, 3)
    basis = basis_of(X)
    table, last = basis.table(X), len(basis.rank) - 1
    expected = [np.ones(50), table[2], table[1] * table[last]]
    np.testing.assert_allclose(basis.terms_at([(), (2,), (1, last)], X), expected)
    assert basis.supports([(), (1, last)]).tolist() == [[False] * 3, [True, False, True]]


def test_the_logarithm_of_a_long_tailed_column():
    def model(X):
        return np.log(X).prod(axis=1)

    X = np.exp(3 * normals(600, 2))
    assert missed(selected(X[:300], model(X[:300])).expansion(), model, X[300:]) < 1e-8


def test_a_bounded_function_of_a_column_with_tails():
    values, weights = special.roots_hermitenorm(60)
    basis = choose_basis([DiscreteLaw(values, weights / weights.sum())], np.array([False]), 500)
    X = normals(500, 1)
    assert LinearFit(basis.table(X), np.tanh(2 * X[:, 0])).noise < 1e-4
