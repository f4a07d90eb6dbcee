"""Broken input gets an error, and doubtful input a warning, that names the cause and the remedy."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import pysensitivity as ps

from .conftest import from_data, sobol_knn, subset_mc


def with_value(data, value, rows=(3, 7)):
    changed = data.astype(object if isinstance(value, str) else data.dtype)
    changed.iloc[list(rows)] = value
    return changed


def as_text(column, style):
    return column.map(style.format).astype(object)


DAYS = pd.date_range("2024-01-01", periods=80)
BROKEN_X = {
    "NaN": (lambda X: X.assign(b=with_value(X.b, np.nan)), "column 'b', rows 3, 7"),
    "infinite": (lambda X: X.assign(c=with_value(X.c, -np.inf)), "column 'c', rows 3, 7"),
    "NA": (lambda X: X.assign(b=with_value(X.b.astype("Int64"), pd.NA)), "'b', rows 3, 7"),
    "no label": (lambda X: X.assign(b=["u", None] * 40), "'b', rows 1, 3, 5, 7, 9 and 35 more"),
    "masked": (lambda X: np.ma.masked_equal(X.to_numpy(), X.a[0]), "column 'X1', rows 0"),
    "polars null": (lambda X: pl.from_pandas(X.assign(b=with_value(X.b, np.nan))), "rows 3, 7"),
    "duplicates": (lambda X: X.set_axis(["a", "b", "a"], axis=1), "duplicate column names: 'a'"),
    "dates": (lambda X: X.assign(b=DAYS), "'b' of X holds dates"),
    "date objects": (lambda X: X.assign(b=DAYS.date), "'b' of X holds dates"),
    "Arrow dates": (lambda X: X.assign(b=pd.array(DAYS.date, "date32[pyarrow]")), "holds dates"),
    "durations": (lambda X: X.assign(b=DAYS - DAYS[0]), "'b' of X holds dates or durations"),
    "ISO text": (lambda X: X.assign(b=DAYS.strftime("%Y-%m-%d")), "'b' of X holds dates"),
    "German text": (lambda X: X.assign(b=DAYS.strftime("%d.%m.%Y")), "'b' of X holds dates"),
    "decimal comma": (lambda X: X.assign(b=as_text(X.b, "{:.0f},5")), 'as text.*decimal=","'),
    "thousands": (lambda X: X.assign(b=as_text(X.b, "{:.0f} 200")), "as text.*thousands"),
    "hard space": (lambda X: X.assign(b=as_text(X.b, "{:.0f}\u202f200")), "numbers as text"),
    "per cent": (lambda X: X.assign(b=as_text(X.b, "{}%")), "numbers as text"),
    "units": (lambda X: X.assign(b=as_text(X.b, "{} kg")), "numbers as text"),
    "plain text": (lambda X: X.astype(str), "'a' of X holds numbers as text.*to_numeric"),
    "n/a": (lambda X: X.assign(b=with_value(X.b, "n/a")), r"'b' of X.*'n/a' \(rows 3, 7"),
    "mostly n/a": (lambda X: X.assign(b=with_value(X.b, "?", range(50))), r"'\?' \(rows 0, 1"),
    "complex": (lambda X: X.assign(b=X.b + 1j), "'b' of X is complex"),
    "lists": (lambda X: X.assign(b=[[1, 2]] * 80), "'b' of X holds lists"),
    "one column": (lambda X: X[["a"]], "at least 2 inputs"),
    "vector": (lambda X: X.a.to_numpy(), "at least 2 inputs"),
    "cube": (lambda X: np.zeros((80, 2, 2)), r"got shape \(80, 2, 2\)"),
    "path": (lambda X: "data.csv", "got a str"),
    "sparse": (lambda X: sparse.csr_array(X), r"X.toarray\(\)"),
    "no rows": (lambda X: X[:0], "too few rows"),
    "one row": (lambda X: X[:1], "too few rows"),
    "overflow": (lambda X: X.assign(b=X.b * 1e200), "'b' in X are too large"),
}
BROKEN_Y = {
    "constant": (lambda y: 0 * y + 192.53, "constant"),
    "rounding noise": (lambda y: y + 192.53 - y, "constant"),
    "zeros": (lambda y: 0 * y, "constant"),
    "NaN": (lambda y: with_value(y, np.nan), "missing or infinite values: rows 3, 7"),
    "infinite": (lambda y: with_value(y, np.inf), "missing or infinite values: rows 3, 7"),
    "short": (lambda y: y[:-1].to_numpy(), r"shape \(80,\).*got shape \(79,\)"),
    "sorted": (lambda y: y.sort_values(), r"indexes of X and . disagree.*\.loc\[X.index\]"),
    "shifted": (lambda y: y.set_axis(y.index + 1), "row 0 is 0 in X and 1 in"),
    "decimal comma": (lambda y: as_text(y, "{:.0f},5"), "numbers as text"),
    "classes": (lambda y: np.where(y > 150, "high", "low"), "must be a number"),
    "name": (lambda y: "out", "one value for each row"),
}


TIMES = ("dates", "date objects", "Arrow dates", "durations")  # Only R's functions refuse them.


@pytest.mark.parametrize("case", BROKEN_X)
def test_broken_X(effects, X, y, case):
    damage, message = BROKEN_X[case]
    if effects.__name__ in ("from_data", "regression") and case in TIMES:
        days = X.assign(b=(damage(X).b - damage(X).b[0]).map(lambda gap: gap.days) + 0.5)
        np.testing.assert_allclose(effects(damage(X), y), effects(days, y), atol=0.02)
        return
    with pytest.raises((TypeError, ValueError), match=message):
        effects(damage(X), y)


@pytest.mark.parametrize("case", BROKEN_Y)
def test_broken_y(effects, X, y, case):
    damage, message = BROKEN_Y[case]
    with pytest.raises(ValueError, match=message):
        effects(X, damage(y))


@pytest.mark.parametrize(
    ("written", "read", "message"),
    [
        ({"sep": ";"}, {}, "sep=';'"),
        ({"sep": ";", "decimal": ","}, {"sep": ";"}, 'decimal=","'),
        ({"sep": "\t"}, {}, r"sep='\\t'"),
        ({"sep": ";", "decimal": ","}, {}, "sep=';'"),
    ],
)
def test_misread_files(effects, X, y, written, read, message):
    text = (X + 0.5).to_csv(index=False, **written)
    with pytest.raises(ValueError, match=message):
        effects(pd.read_csv(io.StringIO(text), **read), y.to_numpy())


@pytest.mark.parametrize(
    "labels", [["5 mg", "10 mg", "20 mg"], [f"{n}{part}" for n in range(1, 7) for part in "ABC"]]
)
def test_labels_may_start_with_a_number(effects, X, y, labels):
    plain = [f"level {label}" for label in labels]
    found = [effects(X.assign(c=np.resize(names, len(X))), y) for names in (labels, plain)]
    pd.testing.assert_series_equal(*found)


def test_listed_labels_may_look_like_numbers(X, y):
    codes = X.assign(c=X.c // 9)
    texts = codes.assign(c=as_text(codes.c, "{:.0f},5"))
    found = [
        ps.shapley_effects_from_data(x, y, categorical="c", rng=1).effects for x in (codes, texts)
    ]
    pd.testing.assert_series_equal(*found)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cat": "z"}, "unknown column 'z'. The columns are 'a', 'b', 'c'"),
        ({"cat": [3]}, "count from 0"),
        ({"discrete": 3}, "discrete has the position 3.*count from 0"),
        ({"cat": [-1]}, "count from 0"),
        ({"cat": [True, False, False]}, "names or positions"),
        ({"cat": [0, "a"]}, "twice"),
        ({"cat": [0], "weight": [1, 2]}, "weight must have one number"),
        ({"cat": [0], "weight": -1}, "0 or more"),
        ({"Ni": 1}, "Ni must be a whole number of at least 2"),
        ({"Ni": "two"}, "Ni must be a whole number"),
        ({"Ni": 81}, "Ni must be from 2 to the number of rows"),
        ({"Ntot": 0}, "Ntot must be a number"),
        ({"noise": "FALSE"}, "noise must be True or False"),
    ],
)
def test_bad_arguments(X, y, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ps.shapleySubsetMc(X, y, **options)


def test_a_number_that_is_both_a_name_and_a_position(X, y):
    with pytest.raises(ValueError, match="Give the name as text"):
        ps.shapleySubsetMc(X.set_axis([1, 2, 3], axis=1), y, cat=[1])


DOUBTFUL = {
    "identifier": (lambda y: [f"site {i}" for i in range(80)], "identifier"),
    "row numbers": (lambda y: np.arange(1, 81), "saved row index"),
    "constant": (lambda y: 0.1, "'extra' of X is constant"),
    "output": (lambda y: y, "'extra' of X is the output itself"),
}


@pytest.mark.parametrize("case", DOUBTFUL)
def test_doubtful_columns(effects, X, y, case):
    column, message = DOUBTFUL[case]
    with pytest.warns(ps.InputWarning, match=message) as caught:
        found = effects(X.assign(extra=column(y)), y)
    assert found.sum() == pytest.approx(1)
    assert "tests" in caught[0].filename


@pytest.mark.parametrize("rows", [np.arange(80).repeat(2), np.arange(80) ** 2 % 79])
@pytest.mark.parametrize("effects", [subset_mc, sobol_knn, from_data])
def test_repeated_rows(effects, X, y, rows):
    with pytest.warns(ps.InputWarning, match="rows of X repeat another row.*mean of its outputs"):
        effects(X.iloc[rows], y.iloc[rows])


def test_rows_that_repeat_by_chance_are_no_replicates():
    X = np.random.default_rng(0).integers([20, 2, 2], size=(400, 3))
    assert ps.shapley_effects_from_data(X, X @ [1, 9, 0], rng=1).effects.idxmax() == "X1"


@pytest.mark.parametrize("other", ["ORLÉANS", " Orléans", "Orléans.", "Orle\u0301ans", "Ｏrléans"])
def test_one_label_spelt_in_two_ways(effects, X, y, other):
    with pytest.warns(ps.InputWarning, match="'site' of X has the labels.*spell them the same"):
        effects(X.assign(site=["Aix", "Orléans"] * 39 + ["Aix", other]), y)


def test_measurements_listed_as_labels(X, y):
    with pytest.warns(ps.InputWarning, match="cat lists 'a'.*Take it out of cat"):
        ps.shapleySubsetMc(X, y, cat="a")
    with pytest.warns(ps.InputWarning, match="categorical lists 'a'|label in 'a' is seen"):
        ps.shapley_effects_from_data(X, y, categorical="a")


def test_labels_too_large_for_a_float_stay_apart(X, y):
    small = X.b.astype(int) % 3
    found, expected = (
        ps.shapley_effects_from_data(X.assign(b=b), y, categorical="b", rng=1).effects
        for b in (small + 2**60, small)
    )
    assert found.equals(expected)


@pytest.mark.parametrize("variant", ["knn", "regression"])
def test_an_output_of_pure_noise_nearly_always_gets_a_warning(variant):
    rng = np.random.default_rng(0)
    with pytest.warns(ps.InputWarning, match="explain none") as caught:  # noqa: PT031
        for _ in range(30):
            ps.shapley_effects_from_data(
                rng.random((200, 2)), rng.random(200), noise=True, variant=variant, rng=rng
            )
    assert len(caught) >= 26


def test_a_budget_below_the_runs_on_the_sample(X):
    with pytest.raises(ValueError, match="first runs on all 80 rows"):
        ps.shapley_effects_from_data(X, model=ps.ishigami_fun, budget=50)


def test_coefficients_and_covariance_labelled_in_different_orders():
    Sigma = pd.DataFrame(np.diag([1, 4]), ["a", "b"], ["a", "b"])
    with pytest.warns(ps.InputWarning, match=r"Beta\[Sigma.columns\]"):
        assert ps.shapleyLinearGaussian(pd.Series({"b": 1, "a": 0}), Sigma).tolist() == [1, 0]


def test_saved_index_of_filtered_rows(effects, X, y):
    frame = pd.read_csv(io.StringIO(X.set_axis(2 * X.index).to_csv()))
    with pytest.warns(ps.InputWarning, match="'Unnamed: 0'.*index_col=0"):
        effects(frame, y)


@pytest.mark.parametrize("argument", ["cat", "discrete"])
def test_counting_from_one(X, y, argument):
    with pytest.warns(ps.InputWarning) as caught:
        ps.shapleySubsetMc(X.assign(b=X.b % 3), y, **{argument: [2]})
    assert f"{argument} has the position 2, which is 'c'" in str(caught[0].message)
    assert "'b' have few distinct values" in str(caught[1].message)


def test_factor_left_out_of_cat_counts_as_its_codes(X, y):
    with pytest.warns(ps.InputWarning, match="'b' are not in cat"):
        found = ps.shapleySubsetMc(X.assign(b=pd.Categorical(X.b % 20 * 7, range(0, 140, 7))), y)
    np.testing.assert_allclose(found.shapley, ps.shapleySubsetMc(X.assign(b=X.b % 20), y).shapley)


def test_unequal_spreads(X, y):
    X = X.assign(b=X.b / 1000)
    with pytest.warns(ps.InputWarning, match="spread of 'b'.*standard deviation"):
        ps.shapleySubsetMc(X, y)
    with pytest.warns(ps.InputWarning, match="spread of 'b'.*rescale=True"):
        ps.shapleysobol_knn(None, X).tell(y)
    with pytest.warns(ps.InputWarning, match="spread of 'b'.*scale=True"):
        ps.shapley_effects_from_data(X, y, scale=False)


def test_too_small_an_Ntot_names_one_that_is_enough(X, y):
    with pytest.warns(ps.InputWarning, match="6 of the 6 conditional elements.*Ntot=4 or more"):
        assert ps.shapleySubsetMc(X, y, Ntot=3).cost == 0
    assert ps.shapleySubsetMc(X, y, Ntot=4).cost == 6


@pytest.mark.parametrize("name", ["Unnamed: 0", "index", "X"])
def test_a_saved_index_that_restarts(effects, X, y, name):
    with pytest.warns(ps.InputWarning, match="saved row index that restarts"):
        effects(X.assign(**{name: np.arange(80) % 40}), y)


def test_a_day_that_counts_up_again_is_an_input(effects, X, y):
    assert len(effects(X.assign(day=np.arange(80) % 40), y)) == 4


@pytest.mark.parametrize(
    ("header", "line", "message"),
    [
        ("a,b,c,", "{},{},{},", "nothing but missing values in the columns 'Unnamed: 3'"),
        ("a,b,c", "{},{},{},", "nothing but missing values in the columns 'c'.*index_col=False"),
        ("a b c", "{} {}  {}", r'wrong character.*sep=r"\\s\+"'),
        ("a|b|c", "{}|{}|{}", r"wrong character.*sep='\|'"),
        ('"a,b,c"', '"{},{},{}"', "wrong character.*sep=','"),
        ("sep=;\na;b;c", "{};{};{}", "sep=';', skiprows=1"),
        ("sep=,\na,b,c", "{},{},{}", "sep=',', skiprows=1"),
    ],
)
def test_the_cause_of_a_misread_file_is_named(effects, X, y, header, line, message):
    text = "\n".join([header, *(line.format(*row) for row in X.to_numpy())])
    with pytest.raises(ValueError, match=message):
        effects(pd.read_csv(io.StringIO(text)), y.to_numpy())
