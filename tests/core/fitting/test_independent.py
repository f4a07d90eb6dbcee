"""Quadrature and exact variances for independent inputs, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from pysensitivity.core.fitting import independent
from pysensitivity.core.fitting.basis import choose_basis
from pysensitivity.core.fitting.learners import learn_expansion
from tests import twins

MARGINALS = [stats.norm(1, 2), stats.uniform(), stats.binom(3, 0.3)]


def quantiles(uniforms):
    return np.column_stack([law.ppf(u) for law, u in zip(MARGINALS, uniforms.T, strict=True)])


LAWS = independent.marginal_laws(quantiles, 3)


def expansion_of(model):
    X = quantiles(stats.qmc.Sobol(3, seed=0).random(128))
    return learn_expansion(choose_basis(LAWS, np.zeros(3, bool), 128), X, model(X))


@pytest.mark.parametrize("thin", [False, True])
def test_the_rules_integrate_moments(thin):
    for law, marginal in zip(LAWS, MARGINALS, strict=True):
        values, weights = independent.thinned(law) if thin else law
        assert weights @ values**4 == pytest.approx(marginal.moment(4), rel=1e-9)
        assert len(values) == 4 or (len(values) < 0.6 * len(law.values)) == thin


def test_the_variance_of_each_interaction():
    expansion = expansion_of(lambda X: X[:, 0] * X[:, 1] + X[:, 2] ** 2)
    sets, variances = independent.interaction_variances(expansion, LAWS)
    squares = MARGINALS[2].moment(4) - MARGINALS[2].moment(2) ** 2
    by_set = {tuple(np.flatnonzero(u)): v for u, v in zip(sets, variances, strict=True) if v > 1e-9}
    assert by_set == pytest.approx({(0,): 1, (1,): 1 / 12, (0, 1): 1 / 3, (2,): squares})
    parts = independent.shared_equally(sets, variances)
    np.testing.assert_allclose(parts, [1 + 1 / 6, 1 / 12 + 1 / 6, squares])


def test_variances_under_other_laws_are_centred_anew():
    laws = [LAWS[0].clipped(1, np.inf), *LAWS[1:]]
    variances = independent.interaction_variances(expansion_of(lambda X: X[:, 0]), laws)[1]
    assert variances.sum() == pytest.approx(4 * (1 / 2 - 1 / (2 * np.pi)), rel=1e-4)


def test_the_moments_of_an_exponential():
    exponent = expansion_of(lambda X: 1 + X[:, 0] / 2 + X[:, 1])
    log_mean, spreads = independent.exponential_moments(exponent, LAWS)
    assert log_mean == pytest.approx(2 + np.log(np.e - 1))
    np.testing.assert_allclose(spreads, [1, np.log((np.e + 1) / (np.e - 1) / 2), 0], atol=1e-7)


def test_the_shapley_value_of_a_product():
    excess = np.array([0.3, 2, 0, 1.1])
    expected = twins.shapley(lambda u: np.prod(1 + excess[list(u)]), 4)
    np.testing.assert_allclose(independent.product_parts(excess), expected, atol=1e-12)
