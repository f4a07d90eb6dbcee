"""Cross-validation against a naive twin, and each learner on a model that only it can follow."""

import numpy as np
import pytest
from scipy.stats import norm, qmc

from pysensitivity.core.fitting import learners
from pysensitivity.core.fitting.basis import DiscreteLaw, choose_basis
from pysensitivity.core.fitting.model_selection import Candidate, cross_validate, select_model

UNIFORMS = qmc.Sobol(12, seed=0).random(2048)


def selected(model, points, runs):
    """The winner, and the share of the variance that it misses at new points."""
    X, fresh = points[:runs], points[1024:]
    basis = choose_basis(list(map(DiscreteLaw.of_sample, points.T)), np.zeros(len(X.T), bool), runs)
    y = model(X)
    best = select_model(basis, X, y - y.mean(), y.mean(), fresh, noise=False)
    return best.name, np.mean((best.function(fresh) + y.mean() - model(fresh)) ** 2) / y.var()


def test_each_run_is_predicted_without_its_fold():
    y = np.arange(8.0) ** 2
    fit = cross_validate("", lambda X, y: lambda X: np.full(len(X), y.mean()), y[:, None], y, y[:3])
    without = (y.sum() - y.reshape(4, 2).sum(axis=1)) / 6
    np.testing.assert_allclose(fit.out_of_fold, without.repeat(2))
    np.testing.assert_allclose(fit.fresh[:, 0], [y.mean(), *without])
    assert fit.loss == pytest.approx(np.mean((y - without.repeat(2)) ** 2))


@pytest.mark.parametrize(("far", "loss"), [(0, 1), (10, 50), (np.nan, np.inf)])
def test_a_fit_whose_folds_disagree_at_new_points_loses(far, loss):
    assert Candidate("", None, np.ones(4), np.zeros(4), np.array([[0, 0], [0, far]])).loss == loss


U, N = UNIFORMS[:, :4], norm.ppf(UNIFORMS)
WINNERS = {
    "polynomial expansion": (lambda X: X[:, 0] * X[:, 1] ** 3 + X[:, 2], U, 128, 1e-12),
    "power law": (lambda X: (X ** np.linspace(-1, 1.2, 12)).prod(1), np.exp(N / 2), 32, 1e-12),
    "polynomial expansion of log y": (lambda X: -np.exp(3 * X[:, 0] * X[:, 1]), U, 32, 1e-12),
    "Gaussian process": (lambda X: np.sin(7 * X[:, 0] * X[:, 1] + X[:, 2]), U, 128, 2e-3),
    "Gaussian process of log y": (
        lambda X: np.exp(2 * np.sin(4 * X[:, 0] * X[:, 1] + X[:, 2])),
        U,
        128,
        5e-3,
    ),
    "single-index model": (lambda X: 1.0 * (X.sum(axis=1) > 0.5), N[:, :6], 512, 0.1),
    "table of every point": (lambda X: np.sin(X @ [1, 2, 5, 9]), np.floor(2 * U), 64, 1e-25),
}


@pytest.mark.parametrize("name", WINNERS)
def test_each_learner_wins_where_it_should(name):
    *problem, most = WINNERS[name]
    winner, missed = selected(*problem)
    assert (winner, missed < most) == (name, True), missed


def test_rows_beyond_those_that_select_still_fit(monkeypatch):
    monkeypatch.setattr(learners, "_ROWS_TO_SELECT", 100)
    y = 5 * N[:, 0] + N[:, 1]
    basis = choose_basis([DiscreteLaw.of_sample(N[:, 0])], np.zeros(1, bool), len(y))
    fit = learners.learn_expansion(basis, N[:, :1], y)
    terms = fit.basis.terms_at(fit.terms, N[:, :1]).T
    np.testing.assert_allclose(fit(N[:, :1]), terms @ np.linalg.lstsq(terms, y, None)[0], atol=1e-6)


def test_a_function_held_constant_or_bounded():
    far = np.array([[-9.0], [0.5], [9]])
    assert learners.held_constant(np.ravel, np.array([[0], [1]]))(far).tolist() == [0, 0.5, 1]
    assert learners.bounded(np.ravel, np.array([0, 4]))(far).tolist() == [-1, 0.5, 5]
