"""The forms that a model may take, and what is kept when it fails, in every function."""

import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

import pysensitivity as ps
from tests.cases import COV

INPUTS = ps.Gaussian(np.zeros(3), COV, names=["a", "b", "c"])
SAMPLE = pd.DataFrame(INPUTS.sample(100, rng=0), columns=INPUTS.names)
BETA = np.array([1.0, 2, 3])


def linear(X):
    return np.asarray(X) @ BETA


FUNCTIONS = {
    "PermRand": lambda model, **more: ps.shapleyPermRand(
        model, INPUTS.Xall, INPUTS.Xset, 3, 30, 30, **more
    ),
    "PermEx": lambda model, **more: ps.shapleyPermEx(
        model, INPUTS.Xall, INPUTS.Xset, 3, 30, 3, **more
    ),
    "knn": lambda model, **more: ps.shapleysobol_knn(model, SAMPLE, **more),
    "effects": lambda model, **more: ps.shapley_effects(model, INPUTS, budget=400, rng=1, **more),
    "sample": lambda model, **more: ps.shapley_effects_from_data(
        SAMPLE, model=model, rng=1, **more
    ),
    "mix": lambda model, **more: ps.shapley_effects_from_data(
        SAMPLE, linear(SAMPLE), model, variant="mix", budget=400, rng=1, **more
    ),
}


@pytest.fixture(params=FUNCTIONS)
def run(request):
    def seeded(model, **more):
        with ps.r.with_seed(1):
            return FUNCTIONS[request.param](model, **more)

    return seeded


def assert_as_linear(result, run):
    pd.testing.assert_frame_equal(result.to_frame(), run(linear).to_frame(), rtol=1e-9)


def test_row_by_row(run):
    def of_one_point(x):
        assert x.shape == (3,)
        return linear(x)

    assert_as_linear(run(of_one_point, loop=True), run)


def test_pipeline_gets_its_columns_by_name(run):
    by_name = make_column_transformer(("passthrough", ["a", "b", "c"]))
    pipeline = make_pipeline(by_name, LinearRegression())
    assert_as_linear(run(pipeline.fit(SAMPLE[["c", "a", "b"]], linear(SAMPLE))), run)


def test_estimator_fitted_on_an_array_gets_an_array(run):
    assert_as_linear(run(LinearRegression().fit(SAMPLE.to_numpy(), linear(SAMPLE))), run)


def test_estimator_fitted_on_other_columns(run):
    model = LinearRegression().fit(SAMPLE.rename(columns={"c": "z"}), linear(SAMPLE))
    with pytest.raises(ValueError, match="fitted on the columns 'a', 'b', 'z'"):
        run(model)


def test_a_model_may_overwrite_its_argument(run):
    def in_place(X):
        X *= BETA
        return X.sum(axis=1)

    assert_as_linear(run(in_place), run)


def test_failed_runs_can_be_fixed_and_told(run):
    with pytest.raises(ps.ModelError, match="missing or infinite") as caught:
        run(lambda X: np.where(np.asarray(X)[:, 0] > 1, np.nan, linear(X)))
    error = caught.value
    X = np.asarray(error.design.X)
    np.testing.assert_array_equal(error.rows, np.flatnonzero(X[:, 0] > 1))
    assert f"rows: {error.rows[0]}, {error.rows[1]}" in str(error)
    with pytest.raises(ValueError, match="missing or infinite"):
        error.design.tell(error.y)
    error.y[error.rows] = linear(X[error.rows])
    assert_as_linear(ps.tell(error.design, error.y), run)


def test_a_crash_keeps_the_outputs_before_it(run):
    calls = []

    def crashes(x):
        if len(calls) == 37:
            raise ArithmeticError("diverged")
        calls.append(linear(x))
        return calls[-1]

    with pytest.raises(ps.ModelError, match=r"ArithmeticError: diverged.*row 37 ") as caught:
        run(crashes, loop=True)
    error = caught.value
    assert isinstance(error.__cause__, ArithmeticError)
    np.testing.assert_array_equal(error.y[:37], calls)
    np.testing.assert_array_equal(error.missing, np.arange(37, len(error.y)))
    error.y[error.missing] = linear(error.design.X)[error.missing]
    assert_as_linear(error.design.tell(error.y), run)


def test_a_model_that_exits_keeps_the_design(run):
    with pytest.raises(ps.ModelError, match="SystemExit: 3") as caught:
        run(lambda X: sys.exit(3))
    assert_as_linear(caught.value.design.tell(linear(caught.value.design.X)), run)


def test_a_model_may_reuse_its_output_buffer(run):
    buffer = np.empty(1)

    def reusing(x):
        buffer[0] = linear(x)
        return buffer

    assert_as_linear(run(reusing, loop=True), run)


@pytest.mark.parametrize("failure", [None, np.nan])
@pytest.mark.parametrize("batch_size", [1, 16])
def test_one_missing_value_stands_for_all_the_outputs_of_a_run(failure, batch_size):
    X = ps.shapley_design(INPUTS, budget=200, rng=0).X
    failed = X[:, 0] >= X[0, 0]

    def model(x):
        return failure if x[0] >= X[0, 0] else {"u": x[0], "v": x[1]}

    with pytest.raises(ps.ModelError, match="missing or infinite") as caught:
        ps.shapley_effects(model, INPUTS, budget=200, rng=0, loop=True, batch_size=batch_size)
    np.testing.assert_array_equal(caught.value.missing, np.flatnonzero(failed))
    np.testing.assert_array_equal(caught.value.y[~failed], X[~failed, :2])


def test_a_failed_pilot_says_that_it_is_one():
    with pytest.raises(ps.ModelError, match="only the pilot, of 300 runs"):
        ps.shapley_effects(lambda X: X[:, 0] * np.nan, INPUTS, budget=2000, allocation="optimal")


def test_wrong_shape_names_the_call_and_both_shapes(run):
    with pytest.raises(
        ps.ModelError, match=r"model\(X\) must have shape \(\d+,\).*shape \(3,\)"
    ) as caught:
        run(lambda X: np.asarray(X).sum(axis=0))
    assert caught.value.returned.shape == (3,)


def test_constant_model(run):
    with pytest.raises((ValueError, ps.InputWarning), match=r"is constant|y is not model"):
        run(lambda X: np.full(len(X), 192.53))


def test_not_a_model(run):
    with pytest.raises(TypeError, match="model must be a function"):
        run(SAMPLE)


@pytest.mark.parametrize("name", ["PermRand", "PermEx", "knn"])
def test_keywords_reach_the_model(name):
    x = FUNCTIONS[name](lambda X, power: linear(X) ** power, power=3)
    np.testing.assert_allclose(x.y, linear(x.X) ** 3)
    with pytest.warns(ps.InputWarning, match="'ni' is ignored"):
        FUNCTIONS[name](None, ni=3)


DISORDERS = {
    "sorted by value": lambda y: y.sort_values(),
    "reruns at the end": lambda y: pd.concat([y.drop([17, 40]), pd.Series(y[[17, 40]].values)]),
    "sorted by file name": lambda y: y.rename("run{}.out".format).sort_index(),
}
ORDERS = {
    "batches": lambda y: y.set_axis(y.index % 30),
    "file names": lambda y: y.rename("run{}.out".format),
    "other names": lambda y: y.rename(lambda i: chr(400 - i)),
}


@pytest.mark.parametrize("case", DISORDERS)
def test_outputs_in_a_shuffled_series_are_refused(case):
    design = ps.shapley_design(INPUTS, budget=100, rng=0)
    with pytest.raises(ValueError, match=r"sort_index\(\)"):
        design.tell(DISORDERS[case](pd.Series(linear(design.X))))


@pytest.mark.parametrize("case", ORDERS)
def test_outputs_in_an_ordered_series_are_taken(case):
    design = ps.shapley_design(INPUTS, budget=100, rng=0)
    y = linear(design.X)
    assert design.tell(ORDERS[case](pd.Series(y))).effects.equals(design.tell(y).effects)


@pytest.mark.parametrize("model", [lambda X: X[:, 0], lambda X: X[..., 0], lambda X: X[:, [0, 1]]])
def test_a_frame_that_is_indexed_like_an_array(model):
    X = pd.DataFrame(np.random.default_rng(0).random((30, 2)), columns=["a", "b"])
    with pytest.raises(ps.ModelError, match=r"X\.iloc\[:, 0\].*np\.asarray"):
        ps.shapleysobol_knn(model, X)
