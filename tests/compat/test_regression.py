"""The regression measures, `sobolrank` and the block estimates, as a user meets them."""

import tracemalloc
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag
from sklearn.linear_model import LinearRegression

import pysensitivity as ps
from pysensitivity import r
from tests import twins

NAMES = ["load", "span", "depth"]
BETA = np.array([1, 2, 0.5])
COV = np.array([[1, 0.6, 0], [0.6, 1, 0], [0, 0, 1]])


def sobolrank(X, y, **options):
    return ps.sobolrank(None, X, **options).tell(y)


def johnsonshap(X, y, **options):
    return ps.johnsonshap(lambda X: X @ BETA, X, 47**2, **options)


def blocks(X, y, nboot=0):
    return ps.shapleyBlockEstimationX(X, y)


REGRESSIONS = [ps.src, ps.pcc, ps.johnson, ps.lmg, ps.pmvd]
FROM_SAMPLES = [*REGRESSIONS, sobolrank, blocks]
ALL = [*FROM_SAMPLES, johnsonshap]


def sample(n=400):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(n, 3)) @ np.linalg.cholesky(COV).T, columns=NAMES)
    return X, X.to_numpy() @ BETA + rng.normal(size=n)


def values(x):
    return x.to_frame().iloc[:, 0].to_numpy()


def messages(function, *args, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ps.InputWarning)
        function(*args, **options)
    return "\n".join(str(warning.message) for warning in caught)


def exact_sample():
    """A sample whose covariance is exactly COV, with a residual of the variance 1."""
    noise = np.random.default_rng(0).normal(size=(200, 4))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0] * np.sqrt(199)
    X = white[:, :3] @ np.linalg.cholesky(COV).T
    return X, X @ BETA + white[:, 3]


def test_closed_forms_of_a_linear_model():
    (X, y), explained = exact_sample(), BETA @ COV @ BETA
    own = BETA**2 / np.linalg.inv(COV).diagonal()
    effects, r2 = twins.shapley(twins.linear_closed(BETA, COV), 3), explained / (explained + 1)
    assert_allclose(values(ps.src(X, y)), BETA / np.sqrt(explained + 1))
    assert_allclose(values(ps.pcc(X, y)), np.sqrt(own / (own + 1)))
    assert_allclose(values(ps.pcc(X, y, semi=True)), np.sqrt(own / (explained + 1)))
    assert_allclose(values(ps.lmg(X, y)), effects * r2)
    assert_allclose(values(ps.johnson(X, y)), effects * r2)  # No block has more than two inputs.
    assert_allclose(values(ps.pmvd(X, y)), np.array([7.4 / 5, 7.4 * 4 / 5, 0.25]) / (explained + 1))


def test_blocks_are_found_among_many_inputs():
    cov = block_diag(*[0.5 + 0.5 * np.eye(4)] * 15)
    order, beta = np.random.default_rng(0).permutation(60), np.arange(60.0)
    cov = cov[np.ix_(order, order)]
    X = r.rmvnorm(5000, sigma=cov)
    x = ps.shapleyBlockEstimationX(X, X @ beta, delta=0.5)
    within = np.cov(X.T) * (cov != 0)
    assert_allclose(x.S_B, within)
    assert_allclose(x.Shapley / x.Shapley.sum(), ps.shapleyLinearGaussian(beta, within))


def test_sobolrank_converges_on_ishigami():
    X = r.matrix(r.runif(600_000, -np.pi, np.pi), ncol=3)
    assert_allclose(values(ps.sobolrank(ps.ishigami_fun, X)), [0.3139, 0.4424, 0], atol=0.01)


def test_johnsonshap_converges_to_the_shapley_effects_of_an_interaction():
    X1 = r.rmvnorm(100_000, sigma=np.eye(3))
    x = ps.johnsonshap(lambda X: X[:, 0] + X[:, 1] * X[:, 2], X1, 401**2)
    assert_allclose(values(x), [0.5, 0.25, 0.25], atol=0.03)


@pytest.mark.parametrize("function", REGRESSIONS)
def test_units_and_offsets_change_nothing(function):
    X, y = sample()
    moved = function((X + 1e4) * [1e-100, 1, 1e100], (y + 1e4) * 1e200)
    assert_allclose(values(moved), values(function(X, y)), rtol=0, atol=1e-10)


@pytest.mark.parametrize("nboot", [0, 50])
@pytest.mark.parametrize("function", ALL)
def test_views_and_files(function, nboot, tmp_path):
    X, y = sample()
    X.index = pd.date_range("2020-01-01", periods=len(X))
    x = function(X, y, nboot=nboot)
    table, ax = x.to_frame(), ps.plot(x, title="df$a_b_c vs df$x")
    assert list(table.index) == [tick.get_text() for tick in ax.get_xticklabels()] == NAMES
    without_bias = "bias" in table and function not in (ps.lmg, ps.pmvd)
    assert_allclose(ax.lines[0].get_ydata(), values(x) - (table["bias"] if without_bias else 0))
    assert len(ax.collections) == ("min. c.i." in table)
    assert "depth" in x._repr_html_()

    x.save(tmp_path / "x")
    loaded = ps.load(tmp_path / "x")
    ps.testing.assert_same_result(loaded, x, tol=0)
    pd.testing.assert_frame_equal(loaded.to_frame(), table, check_exact=True)
    assert repr(loaded) == repr(x)


def test_a_difference_names_its_input_and_its_cause():
    X, y = sample()
    x = ps.src(X.to_numpy(), y)
    with pytest.raises(AssertionError, match=r"SRC differs in 1 of 3 values, most at input 'X2'"):
        ps.testing.assert_same_result(x, replace(x, SRC=x.SRC + np.array([[0], [1e-8], [0]])))
    with pytest.raises(AssertionError, match="X is the same, so the outputs"):
        ps.testing.assert_same_result(ps.lmg(X, y), ps.lmg(X, y + X["load"]))


DESIGNS = [ps.sobolrank, partial(ps.johnsonshap, N=47**2)]


@pytest.mark.parametrize("design", DESIGNS)
def test_a_failed_model_keeps_a_design_that_can_be_saved_and_finished(design, tmp_path):
    X = sample()[0]
    with r.with_seed(1):
        expected = design(lambda X: X @ BETA, X, nboot=40)
    with r.with_seed(1):
        with pytest.raises(ps.ModelError) as caught:
            design(lambda X: np.where(X[:, 0] > 1, np.nan, X @ BETA), X, nboot=40)
        error = caught.value
        with pytest.raises(ValueError, match="no outputs yet"):
            error.design.plot()
        error.design.save(tmp_path / "x")
        error.y[error.missing] = error.design.X[error.missing] @ BETA
        found = ps.tell(ps.load(tmp_path / "x"), error.y)
    assert_allclose(found.to_frame(), expected.to_frame(), rtol=0, atol=1e-12)


@pytest.mark.parametrize("design", DESIGNS)
def test_a_fitted_model_gets_its_columns_by_name(design):
    X = sample()[0]
    x = design(LinearRegression().fit(X, X @ BETA), X[NAMES[::-1]])
    assert_allclose(x.y, x.X @ BETA[::-1], atol=1e-12)


def test_workers_change_no_logistic_result():
    X, y = sample()
    found = []
    for parl in (1, 2):
        r.set_seed(1)
        found.append(ps.lmg(X, y > 0, logistic=True, nboot=40, parl=parl).conf_int)
    pd.testing.assert_frame_equal(*found, check_exact=True)


@pytest.mark.parametrize("function", [ps.src, ps.pcc])
def test_a_bootstrap_holds_only_the_positions_of_its_rows(function):
    X = r.rmvnorm(5000, sigma=np.eye(8))
    y = X.sum(axis=1) + r.rnorm(5000)
    function(X, y, nboot=40)
    peaks = []
    for nboot in (400, 1200):
        tracemalloc.start()
        function(X, y, nboot=nboot)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 3 * 5000 * 800  # A position takes 2 bytes, and a row 72.


@pytest.mark.parametrize("function", FROM_SAMPLES)
def test_outputs_in_another_order(function):
    X, y = sample()
    by_file_name = np.argsort([f"run{i}" for i in range(len(y))])
    assert "in the order of the rows of X" in messages(function, X, y[by_file_name])


def test_johnsonshap_warns_of_indices_that_cannot_be_right():
    x = ps.johnsonshap(None, sample()[0], 47**2)
    assert "not in the order" in messages(x.tell, r.sample(x.X @ BETA))
    assert "model is random" in messages(x.tell, x.X @ BETA + r.rnorm(len(x.X), sd=3))
    X1 = r.rmvnorm(2000, sigma=np.eye(25))
    assert "too few for 25 inputs" in messages(ps.johnsonshap, lambda X: X[:, 0], X1, 29**2)


@pytest.mark.parametrize("function", [*REGRESSIONS, blocks])
def test_a_code_or_a_row_of_totals_in_an_input(function):
    X, y = sample()
    coded, totalled = X.copy(), X + 5
    coded.loc[[7, 90, 200], "span"] = -9999
    totalled.loc[len(X)] = totalled.sum()
    assert "'span' in X comes from 4 or fewer of its 400 rows" in messages(function, coded, y)
    assert "from row 400" in messages(function, totalled, np.append(y, y.sum()))


def test_sobolrank_follows_a_changed_sample():
    X, y = sample()
    x = ps.sobolrank(None, X, nboot=40)
    x.X = X[50:]
    assert_array_equal(values(x.tell(y[50:])), values(sobolrank(X[50:], y[50:])))
    x.X = X[100:]
    with pytest.raises(ValueError, match="nsample=320 exceeds the 300 rows"):
        x.tell(y[100:])


def test_a_run_of_johnsonshap_cannot_be_dropped():
    x = ps.johnsonshap(None, sample()[0], 49)
    x.X = x.X[2:]
    with pytest.raises(ValueError, match="changed to 96 rows, but the design has 98"):
        x.tell(x.X @ BETA)


def test_ranks_and_rare_indicators_are_not_far_rows():
    X, y = sample()
    assert not messages(ps.pcc, X.assign(span=10 ** (5 * X["span"])), y, rank=True)
    assert not messages(ps.src, X.assign(depth=(X.index == 3) * 1.0), y)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda X, y: ps.src(X[:4], y[:4]), "only 4 rows for the 4 coefficients"),
        (lambda X, y: ps.src(X.assign(k=0.1), y), "'k' is constant"),
        (lambda X, y: ps.src(X, y, nboot=10), "too few for conf"),
        (lambda X, y: ps.src(X, y == y.max(), nboot=40), "resamples lack an estimate"),
        (lambda X, y: ps.src(X, X["load"] > 0, logistic=True), "separate the two classes"),
        (lambda X, y: ps.src(X, (y > 0) * 0.9, logistic=True), "as proportions"),
        (lambda X, y: ps.src(X, pd.cut(y, 3), logistic=True), "y has 3 categories"),
        (lambda X, y: ps.lmg(X, y > 0, logistic=True, rank=True), "rank=True is ignored"),
        (lambda X, y: ps.lmg(X.assign(k=["a", "b"] * 200), y, rank=True), "categories in 'k'"),
        (lambda X, y: ps.lmg(X.assign(k=pd.Categorical(X.index // 4)), y), "about 25% of y"),
        (lambda X, y: ps.lmg(X, y > 0, logistic=True, max_iter=2), "Raise max_iter"),
        (lambda X, y: ps.pmvd(X, X["load"] > 0, logistic=True), "separate the two classes"),
        (lambda X, y: ps.pmvd(X, y, tol=0.9), "so all get 0"),
        (lambda X, y: sobolrank(X.round().iloc[y.argsort()], np.sort(y)), "order of the rows"),
        (lambda X, y: sobolrank(pd.concat([X, X]), np.tile(y, 2)), "repeat another row"),
        (lambda X, y: sobolrank(X, y, nboot=40, nsample=400), "the whole sample"),
        (lambda X, y: ps.johnsonshap(None, X + 3, 49), "far from 0"),
        (lambda X, y: ps.johnsonshap(None, X, 100), "N=100 is replaced by 49"),
        (lambda X, y: ps.shapleyBlockEstimationS(BETA, COV, M=1), "The effects sum to 0.69"),
    ],
)
def test_warnings(call, words):
    assert words in messages(call, *sample())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda X, y: ps.src(X, y[1:]), r"y must have shape \(400,\)"),
        (lambda X, y: ps.pcc(X, 0 * y), "y is constant"),
        (lambda X, y: ps.pcc(X, pd.Series(y)[::-1]), "indexes of X and y disagree"),
        (lambda X, y: ps.src(X, y, logistic=True), "y must lie from 0 to 1"),
        (lambda X, y: ps.src(X, y, nboot=50, conf=95), "conf must be"),
        (lambda X, y: ps.src(X, y, nboot=1e13), "Lower nboot"),
        (lambda X, y: ps.lmg(np.tile(X, 14), y), "Use johnson"),
        (lambda X, y: ps.lmg(X, y > y.mean(), True, max_iter=0), "max_iter must be"),
        (lambda X, y: ps.pmvd(X, y, tol=-1), "tol must be"),
        (lambda X, y: ps.sobolrank(None, X, nboot=40, nsample=401), "Lower nsample"),
        (lambda X, y: ps.johnsonshap(None, X, 1e14), "Lower N"),
        (lambda X, y: ps.johnsonshap(None, X[["load"]], 49), "at least 2 inputs"),
        (lambda X, y: ps.johnsonshap(None, X.assign(k=X["span"]), 49), "'k' is 0 or a linear"),
        (lambda X, y: ps.shapleyBlockEstimationX(X[:3], y[:3]), "too few to fit"),
        (lambda X, y: ps.shapleyBlockEstimationX(X.assign(k=1), y), "'k' is constant"),
        (lambda X, y: ps.shapleyBlockEstimationS([1, 2], COV), r"S must have shape \(2, 2\)"),
        (lambda X, y: ps.shapleyBlockEstimationS([0, 0, 0], COV), "output is constant"),
        (lambda X, y: ps.shapleyBlockEstimationS(BETA, np.diag([1, 0, 1])), "'X2' the variance 0"),
    ],
)
def test_errors_come_before_any_draw(call, words):
    state = r.get_state()
    with pytest.raises(ValueError, match=words):
        call(*sample())
    assert_array_equal(r.get_state(), state)
