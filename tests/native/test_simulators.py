"""Living with a simulator: more runs, failed runs, predictions, and mistakes."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression

import pysensitivity as ps
from tests.cases import GAUSSIAN, GAUSSIAN_EFFECTS, Conditionals, assert_within_errors, total

CUBE = ps.Independent({name: stats.uniform() for name in "abc"})
METHODS = {
    "coupled": {"budget": 4000},
    "subset": {"budget": 4000, "estimator": "double_mc"},
    "exact": {"budget": 4800, "estimator": "pick_freeze", "aggregation": "exact_permutation"},
    "surrogate": {"budget": 800, "surrogate": True},
    "emulator": {"budget": 32, "estimator": "emulator"},
}


def linear(X):
    return X @ [1.0, 2, 0]


def emulator_design(inputs=CUBE, budget=32, **options):
    return ps.shapley_design(inputs, budget=budget, estimator="emulator", rng=0, **options)


@pytest.mark.parametrize("name", METHODS)
def test_a_design_is_extended_after_loading(name, tmp_path):
    design, n = ps.shapley_design(CUBE, rng=0, **METHODS[name]), METHODS[name]["budget"]
    before = design.tell(linear(design.X))
    design.save(tmp_path / "study")
    loaded = ps.load(tmp_path / "study")
    assert loaded.extend(3 * n) is None
    design.extend(3 * n)
    np.testing.assert_array_equal(loaded.X, design.X)
    assert 4 * n - 6 < len(loaded.X) == loaded.cost <= 4 * n
    assert len(np.unique(loaded.X, axis=0)) == loaded.cost
    loaded.save(tmp_path / "study")
    after = ps.load(tmp_path / "study").tell(linear(loaded.X[before.cost :]))
    assert after.to_frame().equals(design.tell(linear(design.X)).to_frame())
    assert_within_errors(after.to_frame(), [0.2, 0.8, 0])
    assert (
        name == "emulator" or after.to_frame().std_error.sum() < before.to_frame().std_error.sum()
    )


@pytest.mark.parametrize("options", [{}, {"noise": True}, {"above": 2}])
def test_the_emulator_goes_on_with_its_sequence(options):
    design = emulator_design(**options)
    design.extend(5)
    design.extend(20)
    np.testing.assert_array_equal(design.X, emulator_design(budget=57, **options).X)


def test_a_small_extension_spoils_no_index():
    design = ps.shapley_design(ps.Gaussian(np.zeros(5), np.eye(5)), budget=12_000, rng=0)
    design.extend(12)
    assert np.isfinite(design.tell(total(design.X)).interactions()).all(axis=None)
    with pytest.raises(ValueError, match="the fewest that work are runs=12"):
        design.extend(11)


def test_runs_for_an_event_are_placed_near_its_threshold():
    design = emulator_design(GAUSSIAN)
    design.tell(np.tanh(total(design.X) / 10))
    for _ in "12":
        design.extend(8, above=np.tanh(0.9))
    assert len(np.unique(design.X, axis=0)) == 48
    assert np.median(np.abs(total(design.X[32:]) - 9)) < 1
    assert "X[32:]" in repr(design)


def test_the_new_outputs_must_fit_the_old():
    design = emulator_design()
    design.tell(pd.DataFrame(design.X[:, :2], columns=["u", "v"]))
    design.extend(4)
    with pytest.raises(ValueError, match=r"the 4 new points, X\[32:\], or of all 36"):
        design.tell(np.zeros((5, 2)))
    with pytest.raises(ValueError, match="earlier runs have 'u', 'v'"):
        design.tell(pd.DataFrame(design.X[32:, :2], columns=["v", "u"]))
    for _ in "12":
        assert design.tell(design.X[32:, :2]).effects.columns.tolist() == ["u", "v"]
    np.testing.assert_array_equal(design.y, design.X[:, :2])


def test_extending_needs_the_users_distribution_again(tmp_path):
    ps.shapley_design(Conditionals(), budget=600, rng=0).save(tmp_path / "study")
    design = ps.load(tmp_path / "study")
    with pytest.raises(ValueError, match=r"extend\(runs, inputs=\.\.\.\)"):
        design.extend(6000)
    design.extend(6000, inputs=Conditionals())
    assert_within_errors(design.tell(total(design.X)).to_frame(), GAUSSIAN_EFFECTS)


@pytest.mark.parametrize("above", [None, 6])
def test_discrete_inputs_run_out_of_points(above):
    design = emulator_design(ps.Independent([stats.randint(0, 5)] * 2), budget=20, above=above)
    design.tell(total(design.X))
    with pytest.warns(ps.InputWarning, match="only 5 more distinct points"):
        design.extend(10)
    assert len(np.unique(design.X, axis=0)) == design.cost == 25


@pytest.mark.parametrize("name", METHODS)
def test_failed_runs_are_dropped(name):
    design = ps.shapley_design(CUBE, rng=0, **METHODS[name])
    y = linear(design.X)
    y[[1, 8, 14, 20, 27]] = np.nan, np.inf, np.nan, np.nan, np.nan
    with pytest.raises(ps.ModelError, match='failed="drop"'):
        design.tell(y)
    result = design.tell(y, failed="drop")
    assert f"5 of {design.cost:,} runs failed" in " ".join(str(result).split())
    assert_within_errors(result.to_frame(), [0.2, 0.8, 0])
    if name == "coupled":
        assert_within_errors(result.event(below=1).to_frame("probability"), 0.25)


@pytest.mark.parametrize(
    "options",
    [
        {"estimator": "emulator", "budget": 100},
        {},
        {"estimator": "double_mc", "allocation": "optimal"},
    ],
    ids=["emulator", "coupled", "optimal"],
)
def test_failures_that_gather_are_named(options):
    def model(X):
        return np.where(X[:, 2] > 0.95, np.nan, linear(X))

    with pytest.warns(ps.InputWarning, match=r"gather at certain values of 'c' \(from 0.9[^']*$"):
        result = ps.shapley_effects(model, CUBE, failed="drop", rng=0, **options)
    assert_within_errors(result.to_frame(), [0.2, 0.8, 0])


@pytest.mark.parametrize("name", ["coupled", "emulator"])
def test_too_many_failures_lose_nothing(name):
    with pytest.raises(ps.ModelError, match="cannot all be dropped") as caught:
        ps.shapley_effects(lambda X: X[:, 0] * np.nan, CUBE, failed="drop", **METHODS[name])
    assert len(caught.value.missing) == METHODS[name]["budget"]


def test_a_model_that_fails_among_placed_runs_loses_nothing():
    calls = []

    def model(X):
        calls.append(len(X))
        if sum(calls) > 24:
            raise RuntimeError("no licence")
        return linear(X)

    with pytest.raises(ps.ModelError, match="no licence") as caught:
        ps.shapley_effects(model, CUBE, budget=48, above=2.5, rng=0)
    np.testing.assert_array_equal(caught.value.y[:24], linear(caught.value.design.X[:24]))
    assert caught.value.missing.tolist() == list(range(24, 30))


MODELS = {
    "expansion": lambda X: np.abs(X[:, 0] - 0.3) * (1 + X[:, 1]),
    "logarithm": lambda X: np.exp(3 * X[:, 0] * X[:, 1]),
    "process": lambda X: np.sin(4 * X[:, 0] * X[:, 1] + X[:, 2]),
    "many": lambda X: np.outer(X[:, 0], np.arange(12)) + X[:, 1:2],
}


@pytest.mark.parametrize("name", MODELS)
def test_predictions_survive_a_file(name, tmp_path):
    design, X = emulator_design(budget=100), CUBE.sample(50, 1)
    result = design.tell(MODELS[name](design.X))
    np.testing.assert_allclose(result.predict(X), MODELS[name](X), atol=0.05)
    result.save(tmp_path / "result")
    loaded, frame = ps.load(tmp_path / "result"), pd.DataFrame(X, columns=list("abc"))
    np.testing.assert_array_equal(loaded.predict(frame[["c", "a", "b"]]), result.predict(X))
    observed, predicted = loaded.plot_fit().lines[0].get_data()
    np.testing.assert_array_equal(observed, design.y.reshape(100, -1)[:, 0])
    assert np.mean((observed - predicted) ** 2) / observed.var() == pytest.approx(
        np.ravel(result.misfit)[0]
    )


def test_what_cannot_be_predicted(tmp_path):
    design = emulator_design(surrogate=LinearRegression())
    result = design.tell(linear(design.X))
    assert result.predict({"a": 1, "b": 1, "c": 0}) == pytest.approx([3])
    with pytest.raises(ValueError, match="lacks the columns 'c'"):
        result.predict(pd.DataFrame({"a": [0], "b": [0]}))
    with pytest.raises(ValueError, match=r"shape \(points, 3\)"):
        result.predict(np.zeros((4, 2)))
    result.save(tmp_path / "result")
    with pytest.raises(ValueError, match="your own LinearRegression, and a file holds no code"):
        ps.load(tmp_path / "result").predict([[0, 0, 0]])


def test_outputs_in_the_order_of_file_names():
    design = emulator_design(budget=100)
    with pytest.warns(ps.InputWarning) as caught:
        design.tell(linear(design.X)[np.argsort([f"run{k + 1}" for k in range(100)])])
    assert all("run1, run10, run2" in str(warning.message) for warning in caught)


def test_a_jump_that_one_run_has_met():
    design = emulator_design(budget=128)
    y = linear(design.X) + 3 * (design.X[:, 2] == design.X[:, 2].max())
    with pytest.warns(ps.InputWarning, match="fit is poor.*most of it in one run"):
        design.tell(y)


def test_a_users_distribution_gets_a_few_large_calls():
    sizes, ready = (
        [],
        ps.Gaussian(np.zeros(10), 0.5 * np.eye(10) + np.kron(np.eye(5), np.full((2, 2), 0.5))),
    )

    class Own:
        d = 10

        def transform(self, uniforms, order):
            sizes.append(len(uniforms))
            return ready.transform(uniforms, order)

    result = ps.shapley_effects(
        lambda X: X[:, 0] + X[:, 2], Own(), estimator="emulator", budget=64, rng=0
    )
    assert len(sizes) < 400 < 1000 < np.median(sizes)
    assert_within_errors(result.to_frame(), [7 / 16, 1 / 16] * 2 + [0] * 6, largest=0.01)


def test_pair_indices_of_dependent_inputs_sharpen_with_the_fit():
    inputs = ps.Gaussian(np.zeros(8), 0.5 * np.eye(8) + np.kron(np.eye(4), np.full((2, 2), 0.5)))
    result = ps.shapley_effects(
        lambda X: np.exp(X[:, 0] / 2 + X[:, 2] / 2), inputs, estimator="emulator", budget=64, rng=0
    )
    for closed in (False, True):
        assert_within_errors(result.sobol_frame([[4, 6], [5, 7]], closed), 0, largest=1e-3)
    assert_within_errors(result.sobol_frame([[0, 4]]), np.expm1(0.25) / np.expm1(0.5), largest=0.01)


def test_inputs_with_twelve_points_say_that_twelve_would_do():
    inputs = ps.Independent([stats.randint(0, 3), stats.randint(0, 2), stats.randint(0, 2)])
    for shown in (ps.shapley_design(inputs), ps.shapley_effects(total, inputs, rng=0)):
        assert "12 runs would do" in " ".join(str(shown).split())
    assert "would do" not in str(ps.shapley_design(CUBE))
