"""Fits that a release saved, which between them hold every kind of function, predict as they did.

The files are never rewritten. `python -m tests.test_saved_fits` writes those that are lacking.
"""

import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression

import pysensitivity as ps

FOLDER = Path(__file__).parent / "format2" / "fits"
CUBE = ps.Independent([stats.uniform()] * 3)
DICE = ps.Independent([stats.randint(0, 2)] * 3)
POINTS = np.array([[0.0, 1, 1], [1, 0, 1], [1, 1, 0]])


def emulated(model, inputs=CUBE, budget=64, **options):
    return ps.shapley_effects(model, inputs, estimator="emulator", budget=budget, rng=0, **options)


def unlike_outputs(X):
    a, b, c = X.T
    rough = [1.0 * (a + b + c > 1.5), np.maximum(a, b * c), np.hypot(a - 0.5, b - 0.5) - c]
    return np.column_stack([np.exp(3 * a * b), np.sin(4 * a * b + c), *rough])


def regressed():
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.random((400, 2)), rng.integers(12, size=400)])
    y = np.tanh(8 * (X[:, 0] - X[:, 1])) + np.sin(X[:, 2] ** 2) * (1 + X[:, 0])
    return ps.shapley_effects_from_data(
        X, y + rng.normal(0, 0.05, 400), categorical=2, noise=True, rng=0
    )


def with_a_network():
    X = CUBE.sample(600, rng=0)
    y = np.tanh(20 * (X[:, 0] - X[:, 1] * X[:, 2])) + np.random.default_rng(0).normal(0, 0.1, 600)
    return ps.shapley_effects_from_data(X, y, noise=True, rng=0)


FITS = {
    "network": with_a_network,
    "regression": regressed,
    "learners": lambda: emulated(unlike_outputs, budget=128),
    "kinks": lambda: emulated(
        lambda X: (np.abs(4 * X - 2) + np.array([0, 1, 4])).prod(1), budget=256
    ),
    "event": lambda: emulated(lambda X: np.sin(4 * X[:, 0] * X[:, 1] + X[:, 2]), above=0.9),
    "table": lambda: emulated(lambda X: np.sin(X @ [1, 2, 4]), DICE),
    "regressor": lambda: emulated(lambda X: X @ [1, 2, 4], surrogate=LinearRegression()),
}


@pytest.mark.parametrize("name", sorted(set(FITS) - {"regressor"}))
def test_a_saved_fit_predicts_as_it_did(name):
    expected = np.loadtxt(FOLDER / f"{name}.txt")
    np.testing.assert_allclose(ps.load(FOLDER / f"{name}.npz").predict(POINTS), expected, atol=1e-6)


def test_saved_runs_are_asked_again():
    loaded = ps.load(FOLDER / "regressor.npz")
    result = loaded.event(above=3.5, surrogate=LinearRegression())
    assert result.probability == pytest.approx(0.5, abs=0.02)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ps.InputWarning)
    FOLDER.mkdir(exist_ok=True)
    for name, make in FITS.items():
        if not (FOLDER / f"{name}.npz").exists():
            (result := make()).save(FOLDER / f"{name}.npz")
            if name != "regressor":
                np.savetxt(FOLDER / f"{name}.txt", result.predict(POINTS))
