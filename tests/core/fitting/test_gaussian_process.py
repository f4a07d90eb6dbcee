"""The Gaussian process against scikit-learn's, and against finite differences."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from pysensitivity.core.fitting import gaussian_process as gp

X = np.random.default_rng(0).normal(size=(80, 3))
NEW = np.random.default_rng(1).normal(size=(900, 3))
Y = np.sin(2 * X[:, 0]) + 0.3 * X[:, 1]
LENGTHS = np.array([0.8, 2.0, 5.0])


def twin(nugget, y):
    return GaussianProcessRegressor(Matern(LENGTHS, nu=2.5), alpha=nugget, optimizer=None).fit(X, y)


def test_the_posterior_mean():
    expected = twin(0.01, Y - Y.mean()).predict(NEW) + Y.mean()
    np.testing.assert_allclose(gp.Kernel(LENGTHS, 0.01).fit(X, Y)(NEW), expected, atol=1e-9)


def test_the_likelihood_and_its_gradient():
    at = np.log([*LENGTHS, 0.01])
    value, gradient = gp._deviance(at, X, Y)
    variance = Y @ twin(0.01, Y).alpha_ / len(Y)
    likelihood = twin(0.01, Y / np.sqrt(variance)).log_marginal_likelihood_value_
    assert value == pytest.approx(np.log(variance / 2 / np.pi) - 2 * likelihood / len(Y) - 1)
    differences = approx_fprime(at, lambda x: gp._deviance(x, X, Y)[0], 1e-6)
    np.testing.assert_allclose(gradient, differences, atol=1e-4)


def test_tuning_finds_the_inputs_that_matter_and_the_noise():
    exact = gp.tune_kernel(X, Y)
    assert exact.lengths[0] < exact.lengths[1] / 5 < exact.lengths[2] / 25
    noisy = Y + np.random.default_rng(2).normal(0, 0.2, len(Y))
    assert gp.tune_kernel(X, noisy).nugget > 1000 * exact.nugget


def test_equal_points_without_a_nugget_to_speak_of():
    mean = gp.Kernel(LENGTHS * 100, 1e-18).fit(np.vstack([X, X]), np.tile(X[:, 0], 2))
    np.testing.assert_allclose(mean(X), X[:, 0], atol=1e-4)


def test_the_posterior_against_its_twin():
    posterior, new = gp.Posterior(gp.Kernel(LENGTHS, 0.01), X, Y), NEW[:6]
    expected = posterior.amplitude * twin(0.01, Y).predict(new, return_cov=True)[1]
    np.testing.assert_allclose(posterior.covariance(new, X[:0]), expected, atol=1e-9)
    np.testing.assert_allclose(posterior.variance(new), expected.diagonal() + posterior.noise**2)
    draws = posterior.error_draws(new, 20_000, np.random.default_rng(0))(new)
    np.testing.assert_allclose(
        np.cov(draws), expected, atol=posterior.noise**2 + expected.max() / 20
    )
    assert posterior.covariance(new, new[:1])[0, 0] < posterior.noise**2


def test_a_run_left_out():
    errors, _ = gp.Posterior(gp.Kernel(LENGTHS, 0.01), X, Y).left_out
    without = twin(0.01, Y).fit(X[1:], Y[1:] - Y.mean())
    assert errors[0] == pytest.approx(Y[0] - Y.mean() - without.predict(X[:1])[0])
