"""`assert_same_result`."""

import copy

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from pysensitivity import r
from pysensitivity.testing import assert_same_result

INPUTS = ps.Gaussian({"load": 0, "angle": 0, "wind": 0}, np.eye(3))


def perm(seed=1, model=ps.ishigami_fun, Xall=INPUTS.Xall, Xset=INPUTS.Xset, m=30):
    r.set_seed(seed)
    return ps.shapleyPermRand(model, Xall, Xset, 3, 20, m, colnames=INPUTS.names)


def sample():
    r.set_seed(1)
    X = pd.DataFrame(INPUTS.Xall(40), columns=INPUTS.names)
    return X, ps.ishigami_fun(X)


def complaint(ours, theirs, **options):
    with pytest.raises(AssertionError) as caught:
        assert_same_result(ours, theirs, **options)
    return str(caught.value)


def test_it_names_the_field_the_input_and_the_size():
    ours, theirs = perm(), perm()
    assert_same_result(ours, theirs, tol=0)
    theirs.SobolT.loc["angle", "max. c.i."] += 2e-9
    _, line = complaint(ours, theirs).splitlines()
    assert line.startswith(
        "- SobolT differs in 1 of 12 values, most at input 'angle', column 'max."
    )
    assert line.endswith("difference 2e-09")
    assert_same_result(ours, theirs, tol=1e-8)


def test_tol_is_relative_above_one():
    assert_same_result([1e6], [1e6 + 1e-5])
    assert "difference 0.001" in complaint([1e6], [1e6 + 1e-3])


@pytest.mark.parametrize("odd", [np.nan, np.inf])
def test_nan_and_infinity_must_be_in_the_same_places(odd):
    assert_same_result([odd, 1], [odd, 1])
    assert "'X1'" in complaint([0, 1], [odd, 1])
    assert "'X1'" in complaint([odd, 1], [0, 1])


def test_only_the_error_of_a_lone_estimate_is_left_out():
    ours, theirs = perm(m=1), perm(m=1)
    first = INPUTS.names[ours.perms[0, 0]]
    theirs.SobolT.loc[first, "std. error"] = theirs.Shapley["std. error"] = 1e-8
    assert_same_result(ours, theirs)
    theirs.SobolT.loc[first, "original"] += 1e-8
    assert "SobolT differs in 1 of" in complaint(ours, theirs)


def test_other_seeds():
    assert "permutations differ, so the seeds differ" in complaint(perm(1), perm(2))


def test_other_samplers_are_found_at_their_first_row():
    text = complaint(perm(), perm(Xall=lambda n: INPUTS.Xall(n) + (np.arange(n) >= 7)[:, None]))
    assert "the seeds or the samplers differ" in text
    assert "row 7 of X (counted from 0), which Xall drew" in text

    def Xset(n, Sj, Sjc, xjc):
        return INPUTS.Xset(n, Sj, Sjc, xjc) + (Sjc is not None and len(Sj) == 2)

    order = perm().perms[0].tolist()
    expected = (
        f"row 23 of X (counted from 0), which Xset drew, for Sj={order[:2]} and Sjc={order[2:]}"
    )
    assert expected in complaint(perm(), perm(Xset=Xset))


def test_other_models_sizes_and_stages():
    assert "the models differ" in complaint(perm(), perm(model=lambda X: X[:, 0]))
    assert "m differs: ours 30, theirs 31" in complaint(perm(), perm(m=31))
    assert "Only ours has outputs" in complaint(perm(), perm(model=None))


def test_subset_mc():
    ours = ps.shapleySubsetMc(*sample())
    theirs = copy.deepcopy(ours)
    theirs.shapley[2] += 0.25
    assert "most at input 'wind'" in complaint(ours, theirs)
    assert "cost differs: ours 240, theirs 30" in complaint(ours, ps.shapleySubsetMc(*sample(), 30))


def test_knn():
    X, y = sample()
    ours = ps.shapleysobol_knn(None, X).tell(y)
    theirs = copy.deepcopy(ours)
    theirs.VE[2][1] += 1
    assert "VE[2] differs in 1 of 3 values" in complaint(ours, theirs)
    assert "Shap is missing from theirs" in complaint(
        ours, ps.shapleysobol_knn(None, X, U=1).tell(y)
    )
    renamed = ps.shapleysobol_knn(None, X.rename(columns={"wind": "gust"})).tell(y)
    assert "different names" in complaint(ours, renamed)
    X.loc[5, "wind"] += 1
    text = complaint(ours, ps.shapleysobol_knn(None, X).tell(y))
    assert "The samples differ" in text
    assert "most at row 5, column 'wind'" in text


def test_different_functions_and_foreign_objects():
    assert "different functions" in complaint(perm(), ps.shapleySubsetMc(*sample()))
    with pytest.raises(TypeError, match=r"theirs must be .* got a str.*read_rds"):
        assert_same_result(perm(), "result.rds")
    with pytest.raises(ValueError, match="tol"):
        assert_same_result([1], [1], tol=-1)


def test_the_bits_of_rs_missing_value_count_as_nan():
    missing = np.array([0x7FF00000000007A2], np.uint64).view(np.float64)
    ps.testing.assert_same_result(np.array([np.nan]), missing)
    with pytest.raises(AssertionError):
        ps.testing.assert_same_result(np.array([0.0]), missing)


def test_small_values_are_compared_at_their_own_size():
    assert "'X1'" in complaint([1e-12], [1e-15])
    assert_same_result([1e-12], [1e-12 + 1e-24])
    assert_same_result([1, 1e-17], [1, 0])
    ours, theirs = (perm(model=lambda X, k=k: k * ps.ishigami_fun(X)) for k in (1e-12, 1e-15))
    text = complaint(ours, theirs)
    assert [name for name in ("y", "V", "E", "Shapley") if f"- {name} d" in text] == ["y", "V", "E"]


def test_each_column_of_a_sample_has_its_own_units():
    X, y = sample()
    ours, theirs = (ps.src(X * [1, 1, k], y + 9 * X["load"]) for k in (1e-12, 1e-15))
    assert "column 'wind'" in complaint(ours, theirs)


@pytest.mark.parametrize("model", [ps.ishigami_fun, lambda X: X[:, :2] + X[:, 2:]])
def test_results_of_the_python_interface(model):
    def study(rng=1, units=1, **options):
        return ps.shapley_effects(lambda X: units * model(X), INPUTS, rng=rng, **options)

    assert_same_result(study(), study(), tol=0)
    assert "- effects differs" in complaint(study(), study(2))
    assert "- cost differs" in complaint(study(budget=4000), study(budget=8000))
    assert "- variance differs" in complaint(study(units=1e-6), study(units=1e-9))
    assert "different functions" in complaint(study(), perm())
