"""A user's own regressor, as the emulator and as a control variate; and studies in threads."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LassoCV, LinearRegression
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline

import pysensitivity as ps
from pysensitivity.core.warning_filters import ignoring_warnings

INPUTS = ps.Independent([stats.uniform(1, 1)] * 3)


def linear(X):
    return X @ [1.0, 2, 0]


def frozen():
    X = INPUTS.sample(20, rng=0)
    return pytest.importorskip("sklearn.frozen").FrozenEstimator(
        LinearRegression().fit(X, linear(X))
    )


@pytest.mark.parametrize("make", [lambda: LinearRegression(fit_intercept=False), frozen])
def test_a_regressor_that_needs_the_outputs_as_they_are(make):
    options = {"surrogate": make(), "rng": 0}
    result = ps.shapley_effects(linear, INPUTS, estimator="emulator", budget=32, **options)
    np.testing.assert_allclose(result.effects, [0.2, 0.8, 0], atol=1e-4)


def test_a_monte_carlo_surrogate_keeps_the_numbers_of_release_0_2():
    regressor = LinearRegression(fit_intercept=False)
    result = ps.shapley_effects(linear, INPUTS, budget=200, surrogate=regressor, rng=0)
    np.testing.assert_allclose(result.effects, [0.2613650686, 0.8767559658, -0.1381210344])


def test_a_regressor_of_the_logarithm():
    regressor = TransformedTargetRegressor(LinearRegression(), func=np.log1p, inverse_func=np.expm1)
    options = {"estimator": "emulator", "budget": 64, "surrogate": regressor, "rng": 0}
    assert ps.shapley_effects(lambda X: np.expm1(2 * linear(X)), INPUTS, **options).misfit < 1e-20


@pytest.mark.parametrize("wrap", [lambda x: x, make_pipeline])
def test_a_splitter_that_shuffles_gets_a_seed(wrap):
    splitter = KFold(3, shuffle=True)
    options = {"budget": 100, "surrogate": wrap(LassoCV(cv=splitter)), "rng": 1}
    first, *others = (
        ps.shapley_effects(lambda X: np.sin(9 * X[:, 0]) + X[:, 1], INPUTS, **options).effects
        for _ in range(3)
    )
    assert all(first.equals(other) for other in others)
    assert splitter.random_state is None


def test_only_the_warnings_of_the_fit_that_counts_are_passed_on():
    class Talkative(LinearRegression):
        def fit(self, X, y):
            warnings.warn("raw" if y.min() > 0 else "centred", stacklevel=1)
            return super().fit(X, y)

    with pytest.warns(UserWarning, match="centred") as caught:
        ps.shapley_effects(linear, INPUTS, budget=200, surrogate=Talkative(), rng=0)
    assert [str(x.message) for x in caught] == ["centred"] * 2


@pytest.mark.parametrize("surrogate", [True, "auto", LinearRegression()])
def test_studies_in_threads_leave_the_warning_filters_alone(surrogate):
    def study(_):
        return ps.shapley_effects(linear, INPUTS, budget=200, surrogate=surrogate, rng=0).effects

    alone, before = study(0), list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        assert all(effects.equals(alone) for effects in pool.map(study, range(6)))
    assert warnings.filters == before


def test_threads_that_overlap_ignore_only_their_own_warnings():
    inside, released = threading.Event(), threading.Event()

    def second():
        with ignoring_warnings():
            inside.set()
            released.wait()
            warnings.warn("ignored", stacklevel=1)

    with ThreadPoolExecutor(1) as pool:
        before = list(warnings.filters)
        with ignoring_warnings():
            future = pool.submit(second)
            inside.wait()
        try:
            with pytest.raises(UserWarning):  # The suite turns warnings into errors.
                warnings.warn("heard", stacklevel=1)
        finally:
            released.set()
        future.result()
        assert warnings.filters == before
