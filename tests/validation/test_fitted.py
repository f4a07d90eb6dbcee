"""A fitted model gets each input in the column that it was fitted on, whatever its library."""

import lightgbm
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from sklearn.cluster import KMeans
from sklearn.linear_model import LinearRegression, LogisticRegression

import pysensitivity as ps

NAMES = ["dead load", "span", "depth"]
TRAINING = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 3)), columns=NAMES)
Y = 5 + TRAINING @ [1, 2, 0.5]
TREES = {"n_estimators": 20, "learning_rate": 0.3, "verbose": -1, "n_jobs": 1}


def booster(X):
    options = {"verbose": -1, "num_threads": 1, "learning_rate": 0.3}
    return lightgbm.train(options, lightgbm.Dataset(X, Y), 20)


MODELS = {
    "scikit-learn": lambda X: LinearRegression().fit(X, Y),
    "its method": lambda X: LinearRegression().fit(X, Y).predict,
    "LGBMRegressor": lambda X: lightgbm.LGBMRegressor(**TREES).fit(X, Y),
    "Booster": booster,
    "OLS": lambda X: sm.OLS(Y - 5, X).fit(),
    "OLS with a constant": lambda X: sm.OLS(Y, sm.add_constant(X)).fit(),
    "GLM with a constant last": lambda X: sm.GLM(
        Y + np.sin(np.arange(400)) / 100, sm.add_constant(X, prepend=False)
    ).fit(),
}


def effects(model, names):
    inputs = ps.Gaussian(np.zeros(3), np.eye(3), names)
    return ps.shapley_effects(model, inputs, budget=4000, batch_size=4000, rng=0).effects


def assert_same_fit(found, model, order):
    """The effects of a plain function that passes the columns `order` to the model by hand."""
    expected = effects(lambda X: model(X[:, order]), None)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


def by_hand(library, model):
    if "constant" in library:
        return lambda X: model.predict(sm.add_constant(X, prepend="last" not in library))
    columns = getattr(model, "feature_names_in_", NAMES)
    return lambda X: getattr(model, "predict", model)(pd.DataFrame(X, columns=columns))


@pytest.mark.parametrize("names", [["depth", "dead load", "span"], ["Depth", "Dead_Load", "SPAN"]])
@pytest.mark.parametrize("library", MODELS)
def test_columns_are_matched_by_name(library, names):
    model = MODELS[library](TRAINING)
    assert_same_fit(effects(model, names), by_hand(library, model), [1, 2, 0])


@pytest.mark.parametrize("library", MODELS)
def test_without_names_on_one_side_they_are_matched_by_position(library):
    expected = by_hand(library, MODELS[library](TRAINING))
    for X, names in ((TRAINING, None), (TRAINING.to_numpy(), ["c", "a", "b"])):
        assert_same_fit(effects(MODELS[library](X), names), expected, [0, 1, 2])


@pytest.mark.parametrize("library", MODELS)
def test_the_training_frame_in_any_order_gives_the_model_s_own_predictions(library):
    model = MODELS[library](TRAINING)
    y = ps.shapleysobol_knn(model, TRAINING[["depth", "dead load", "span"]]).y
    np.testing.assert_array_equal(y, ps.shapleysobol_knn(model, TRAINING).y)
    assert np.corrcoef(y, Y)[0, 1] > 0.98


@pytest.mark.parametrize("library", MODELS)
def test_other_names_and_other_numbers_of_inputs(library):
    model = MODELS[library](TRAINING)
    with pytest.warns(ps.InputWarning, match="matched by position"):
        assert_same_fit(effects(model, ["u", "v", "w"]), by_hand(library, model), [0, 1, 2])
    with pytest.raises(ValueError, match="fitted on the columns"):
        effects(model, ["span", "depth", "width"])
    with pytest.raises(ValueError, match="columns, but there are 2 inputs"):
        ps.shapley_effects(model, ps.Gaussian([0, 0], np.eye(2)))


def test_a_formula_reads_its_inputs_by_name():
    model = smf.ols("y ~ Q('dead load') + span + I(depth / 2)", TRAINING.assign(y=Y)).fit()
    found = effects(model, ["Depth", "dead load", "span"])
    assert_same_fit(found, lambda X: X @ [1, 2, 0.5], [1, 2, 0])
    with pytest.raises(ValueError, match="names in the formula"):
        effects(model, None)


def test_a_formula_may_leave_an_input_out():
    model = smf.ols("y ~ span", TRAINING.assign(y=Y)).fit()
    np.testing.assert_allclose(effects(model, NAMES), [0, 1, 0], atol=1e-12)


def test_the_codes_of_three_classes_are_not_quantities():
    model = LogisticRegression().fit(TRAINING, np.digitize(Y, [4, 6]))
    for coded in (model, model.predict, KMeans(3, n_init=1, random_state=0).fit(TRAINING)):
        with pytest.warns(ps.InputWarning, match="one of 3 classes.*predict_proba"):
            effects(coded, NAMES)
    assert effects(model.predict_proba, NAMES[::-1]).shape == (3, 3)
    assert effects(LogisticRegression().fit(TRAINING, Y > 5), NAMES).idxmax() == "span"
