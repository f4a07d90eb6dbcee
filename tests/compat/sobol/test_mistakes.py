"""Failed models, users' mistakes and R's traps: nothing is lost, and nothing is silently wrong."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import pysensitivity as ps
from pysensitivity.testing import assert_same_result

from .studies import (
    FUNCTIONS,
    NAMES,
    OAT,
    SEVERAL_OUTPUTS,
    SIMPLEX,
    curves,
    ishigami,
    linear,
    samples,
    study,
)

A, B = samples(20, 3)


def told(x, y):
    with ps.r.with_seed(1):  # sobolrep draws its pairings now.
        return x.tell(y).to_frame()


def warns(words):
    return pytest.warns(ps.InputWarning, match=words)


@pytest.mark.parametrize(
    ("function", "model"),
    [*((f, linear) for f in FUNCTIONS), *((f, curves) for f in SEVERAL_OUTPUTS)],
)
@pytest.mark.parametrize(
    ("raised", "kind"), [(OSError, ps.ModelError), (KeyboardInterrupt, ps.ModelInterrupt)]
)
def test_a_stopped_model_loses_nothing(function, model, raised, kind, tmp_path):
    lives = iter(range(25))

    def fragile(x):
        if next(lives, None) is None:
            raise raised
        return model(x)

    with pytest.raises(kind) as caught:
        study(function, fragile, loop=True)
    error = caught.value
    error.design.save(tmp_path / "design.npz")
    design = ps.load(tmp_path / "design.npz")
    assert error.missing[0] == 25
    error.y[error.missing] = model(np.asarray(design.X)[error.missing])
    assert_allclose(told(design, error.y), told(study(function), model(design.X)))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_refused_outputs_change_nothing(function):
    x = study(function, linear)
    for y, cause in (
        (x.y[1:], "shape"),
        (np.append(x.y[1:], np.inf), "infinite"),
        (np.nan * x.y, "missing") if "morris" in function else (0 * x.y, "constant"),
    ):
        with pytest.raises(ValueError, match=cause):
            x.tell(y)
    assert_same_result(x, study(function, linear), tol=0)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_model_cannot_change_the_design(function):
    def overwriting(X):
        y = linear(X)
        X[:] = 0
        return y

    assert_same_result(study(function, overwriting), study(function, linear), tol=0)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_fitted_model_gets_its_columns_by_name(function):
    from sklearn.linear_model import LinearRegression

    fitted = LinearRegression().fit(pd.DataFrame(A, columns=NAMES).iloc[:, ::-1], linear(A))
    assert_same_result(study(function, fitted), study(function, linear))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_code_for_a_failed_run(function):
    x = study(function, linear)
    x.y[7] = -9999
    with warns("comes from 1 of its .* rows: 7 "):
        x.tell()


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_model_that_gives_only_rounding_error(function):
    def model(X):
        return (1000 * np.asarray(X)[:, 0] + 0.3) - 1000 * np.asarray(X)[:, 0]

    with warnings.catch_warnings(record=True, action="always") as caught:
        study(function, model)
    assert sum("rounding error" in str(warning.message) for warning in caught) == 1


@pytest.mark.parametrize("function", FUNCTIONS)
def test_outputs_of_another_design(function):
    x = study(function, n=1003)
    with warns("order of the rows"):
        x.tell(linear(np.random.default_rng(1).random(x.X.shape)))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_outputs_in_the_order_of_file_names(function):
    x = study(function, linear, n=1003)
    y = pd.Series(x.y, [f"run{i + 1}" for i in range(len(x.y))]).sort_index()
    with pytest.raises(ValueError, match="shuffled"):
        x.tell(y)
    with warns("run1, run10|order of its points"):
        x.tell(y.to_numpy())


@pytest.mark.parametrize("function", sorted(set(FUNCTIONS) - {"delsa", "soboltouati"}))
@pytest.mark.parametrize(
    "model",
    [
        ishigami,
        lambda X: (np.asarray(X) - 0.5).prod(axis=1),
        lambda X: np.exp(2 * linear(X)),
        lambda X: linear(X) > 0.8,
    ],
    ids=["Ishigami", "pure interaction", "skewed", "threshold"],
)
def test_sound_studies_get_no_warning(function, model):
    """`delsa` rightly warns of a flat model, and `soboltouati` of a skewed one."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        study(function, model, n=1003)
    assert [str(warning.message) for warning in caught] == []


def test_a_constant_output_among_several():
    def trajectory(X):
        return pd.DataFrame({"start": 1.0, "end": linear(X)})

    assert_allclose(study("morris", trajectory).to_frame()["mu"], [0, 0, 0, 1, 2, 0.5])
    for function in ("soboljansen", "sobolmartinez"):
        with warns("'start' are constant"):
            x = study(function, trajectory)
        assert x.S["start"].isna().all()
        assert_allclose(x.S["end"], study(function, linear).S["original"])


def test_dependent_samples():
    X1, X2 = samples(256, 3)
    for first, second in (
        (A, A),
        (np.sort(X1, 0), np.sort(X2, 0)),
        np.vsplit(stats.qmc.Sobol(3, seed=0).random(512), 2),
    ):
        with warns("X2 is not independent of X1"):
            ps.soboljansen(None, first, second)
    with warns("'X1' and 'X2' have the rank correlation"):
        ps.soboljansen(None, X1.cumsum(axis=1), X2.cumsum(axis=1))
    assert len(ps.sobol(None, X1.cumsum(axis=1), X2.cumsum(axis=1), [[0, 1, 2]]).X) == 512


@pytest.mark.parametrize("function", ["sobol", "sobol2002", "sobol2007"])
def test_the_remedy_for_an_output_far_from_zero_works(function):
    with warns(r"tell\(x, x.y - x.y.mean\(\)\)"):
        x = study(function, lambda X: linear(X) + 100, n=4000)
    exact = np.array([1, 4, 0.25]) / 5.25
    assert np.abs(x.S["original"] - exact).max() > 0.2
    assert_allclose(ps.tell(x, x.y - x.y.mean()).S["original"], exact, atol=0.05)


@pytest.mark.parametrize(
    ("n", "better", "cause"), [(1001, 1002, "NaN"), (1000, 1003, "infinite"), (103, 131, "in step")]
)
def test_the_remedies_for_an_unlucky_n_work(n, better, cause):
    with warns(f"{cause}.*{better}"):
        ps.fast99(None, 3, n, q="qnorm")
    assert np.isfinite(ps.fast99(linear, 3, better, q="qnorm").to_frame()).all(axis=None)


@pytest.mark.parametrize("high", [5, [3, 4]])
def test_bounds_of_fast_that_are_listed_by_parameter(high):
    with warns("not one for each input"):
        x = ps.fast99(None, 2, 203, q_arg={"min": [0, 1], "max": high})
    probabilities = ps.fast99(None, 2, 203).X["X1"][:203]
    assert_allclose(x.X["X1"][:203], ps.r.qunif(probabilities, [0, 1], high))


def test_a_quantile_function_of_ones_own_takes_vectors():
    def stepped(p, values, ends):
        return np.array(values)[np.searchsorted(ends, p)]

    x = ps.fast99(None, 2, 203, q=stepped, q_arg={"values": [5, 7], "ends": [0.5, 1]})
    assert np.unique(x.X).tolist() == [5, 7]


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_quantiles_by_name(kind):
    q = dict(zip(NAMES, ["qnorm", "qunif", "qexp"], strict=True))
    found = ps.fast99(None, NAMES, 203, q=kind(q))
    assert_array_equal(found.X, ps.fast99(None, NAMES, 203, q=list(q.values())).X)
    with pytest.raises(ValueError, match=r"q is matched .* another order"):
        ps.fast99(None, NAMES[::-1], 203, q=kind(q))
    found = ps.fast99(None, 2, 203, q="qnorm", q_arg=kind({"sd": 2, "mean": 9}))
    assert_array_equal(found.X, ps.fast99(None, 2, 203, q="qnorm", q_arg=[9, 2]).X)


def test_frequencies_that_spoil_the_total_indices():
    with warns("the frequency 30, above half"):
        x = ps.fast99(linear, 3, 1003, omega=[49, 1, 30])
    assert x.to_frame()["total order"].sum() > 1.5


def test_morris_says_when_it_falls_short_or_assumes():
    with warns("not r=9"):
        x = ps.morris(None, 2, 9, {"type": "oat", "levels": 2, "grid.jump": 1})
    assert len(np.unique(x.X.reshape(-1, 6), axis=0)) == len(x.X) // 3
    with warns('no "type"'), warns('no "grid.jump"'):
        ps.morris(None, 3, 2, {"levels": 6})


def test_morris_follows_a_transformed_design():
    x = ps.morris(None, 3, 4, OAT, scale=False)
    x.X = np.exp(x.X)
    assert_allclose(x.tell(linear(x.X)).ee, [[1, 2, 0.5]] * 4)
    x.X[:, 0] = 1
    with pytest.raises(ps.ModelError, match="must move one input") as caught:
        x.tell()
    assert_array_equal(caught.value.y, x.y)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_run_cannot_be_dropped_from_the_design(function):
    x = study(function)
    x.X = x.X[1:]
    with pytest.raises(ValueError, match=f"x.X was changed to {len(x.X):,} rows"):
        x.tell(linear(x.X))
    assert x.y is None


def test_a_whole_trajectory_can_be_dropped():
    x = study("morris", lambda X: linear(X) ** 2)
    effects, x.X = x.ee, x.X[4:]
    assert_array_equal(x.tell(x.y[4:]).ee, effects[1:])


@pytest.mark.parametrize("design", [OAT, SIMPLEX])
def test_a_design_that_was_made_infinite(design):
    x = ps.morris(None, 3, 4, design)
    y, x.X[0, 1] = linear(x.X), np.inf
    with pytest.raises(ValueError, match="infinite values of 'X2'"):
        x.tell(y)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("convert", [np.asarray, pd.DataFrame])
def test_the_design_can_be_replaced_by_another_kind_of_table(function, convert):
    x = study(function)
    x.X = convert(x.X)
    assert_allclose(told(x, linear(x.X)), told(study(function), linear(x.X)))


BACKWARDS = pd.Series([1, 2, 3], NAMES[::-1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.sobol(linear, A), "needs a value for X2"),
        (lambda: ps.sobol(linear, A, B[1:]), "same shape"),
        (lambda: ps.sobol(linear, A[:, :1], B[:, :1]), "2 inputs.*sep="),
        (lambda: ps.sobol(linear, A, np.where(B > 0.9, np.nan, B)), "X2 has missing"),
        (lambda: ps.sobol(linear, A, B, 4), "order must be from 1 to the 3"),
        (lambda: ps.sobol(linear, A, B, [[1], [3]]), "count from 0"),
        (lambda: ps.sobol(linear, A, B, [[1], []]), "order must list"),
        (lambda: ps.sobol(None, *samples(20, 60), 30), "memory.*Lower order"),
        (lambda: ps.sobolEff(linear, A, B, 3), "order must be 0, 1 or 2"),
        (lambda: ps.sobolSalt(linear, A, B, "C"), "scheme must be one of"),
        (lambda: ps.soboljansen(linear, A, B, 1), "nboot must be 0, or 2"),
        (lambda: ps.soboljansen(linear, A, B, 1e13), "memory.*Lower nboot"),
        (lambda: ps.soboljansen(linear, A, B, 50, conf=95), "conf must be"),
        (lambda: ps.soboljansen(linear, A, B, nboots=9), "Unknown arguments 'nboots'"),
        (lambda: ps.soboljansen(lambda X: 1e200 * linear(X), A, B), "Change its units"),
        (lambda: ps.soboljansen(linear, A, B).plot(choice=2), "choice must be 1"),
        (lambda: ps.soboljansen(linear, A, B).plot(y_col=1), "no such axis"),
        (lambda: ps.soboljansen(None, A, B).to_frame(), "no outputs yet"),
        (lambda: ps.sobol2002(lambda X: X, A, B), "one output at a time"),
        (lambda: ps.sobolmartinez(lambda X: linear(X) * np.nan, A, B), "missing in all"),
        (lambda: ps.morris(linear, 1, 4, OAT), "at least 2 inputs"),
        (lambda: ps.morris(linear, 3, (), OAT), "r must be a number"),
        (lambda: ps.morris(linear, 3, 1e13, OAT), "memory.*Lower r"),
        (lambda: ps.morris(linear, 3, 4, "oat"), "design must be a dict"),
        (lambda: ps.morris(linear, 3, 4, OAT | {"grid_jump": 2}), "repeated keys"),
        (lambda: ps.morris(linear, 3, 4, {"type": "simplex"}), "needs the key 'scale.factor'"),
        (lambda: ps.morris(linear, 3, 4, SIMPLEX, bsup=0.1), "does not fit"),
        (lambda: ps.morris(linear, 3, 4, OAT, [0, 1, 0]), "equals bsup for 'X2'"),
        (lambda: ps.morris(linear, 3, 4, OAT | {"levels": [6, 6]}), "must be one number"),
        (lambda: ps.morris(linear, NAMES, 4, OAT, bsup=BACKWARDS), "bsup .* another order"),
        (
            lambda: ps.fast99(linear, NAMES, 203, q_arg={x: [0, 1] for x in NAMES[::-1]}),
            "another order",
        ),
        (lambda: ps.fast99(linear, 3, 1e13), "memory.*Lower n"),
        (lambda: ps.fast99(linear, 3, 203, omega=[9, 1]), "omega must have one"),
        (lambda: ps.fast99(linear, 3, 203, q="qtukey"), "takes the names"),
        (lambda: ps.fast99(linear, 3, 203, q=["qunif"] * 2), "q must be one function"),
        (lambda: ps.fast99(linear, 3, 203, q_arg=[[0, 1]] * 2), "q_arg must have one"),
        (lambda: ps.fast99(linear, 3, 203, q_arg={"mean": 1}), "'X1' failed with the q_arg"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
