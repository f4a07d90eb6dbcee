"""`morrisMultOut`, `delsa`, `sb`, `EPtest`, `VIM` and the helpers, beside closed forms."""

from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.spatial.distance import pdist

import pysensitivity as ps

X = np.random.default_rng(0).random((200, 3))
SLOPES = np.array([[1, 0, 3], [0, 2, 4]])
RANGES = {"load": (1, 3), "span": (2, 3)}


def test_pooled_effects_are_the_lengths_of_the_slopes():
    x = ps.morrisMultOut(lambda X: SLOPES @ X.T, 3, 4)
    assert_allclose(x.ee * np.linalg.norm(x.y), [[1, 2, 5]] * 4)


def test_misplaced_or_failed_outputs_of_morrismultout_are_kept():
    def failing(X):
        return np.where(np.arange(len(X)) == 5, np.nan, SLOPES @ X.T)

    for model, cause in ((lambda X: X @ SLOPES.T, "Transpose"), (failing, "missing")):
        with pytest.raises(ps.ModelError, match=cause) as caught:
            ps.morrisMultOut(model, 3, 4)
        error = caught.value
        error.y[:, error.missing] = SLOPES @ error.design.X[error.missing].T
        assert_allclose(error.design.tell(error.y).ee[0] * np.linalg.norm(error.y), [1, 2, 5])


def test_delsa_of_a_product():
    x = ps.delsa(lambda X: X["load"] * X["span"], par_ranges=RANGES, samples=20)
    load, span = x.X0.T
    assert_allclose(x.deriv, np.column_stack([span, load]))
    assert_allclose(x.delsafirst["load"], 4 * span**2 / (4 * span**2 + load**2))
    assert_array_equal(x.plot().lines[0].get_xdata()[1:], np.sort(x.delsafirst["load"]))
    assert len(plt.get_fignums()) == 3
    ax = x.plot(plt.subplots()[1], which=3)
    assert_array_equal(ax.collections[0].get_offsets().T, [load, x.delsafirst["load"]])


def test_delsa_says_where_it_has_no_slope():
    with pytest.warns(ps.InputWarning, match="3 of the 9 points have a 0 in 'X1'"):
        x = ps.delsa(None, par_ranges=[(0, 1), (1, 2)], samples=3, method="grid")
    x.tell(x.X.sum(axis=1) + 1e-15 * np.arange(27))
    assert np.isnan(x.delsafirst[::3]).all()
    with pytest.warns(ps.InputWarning, match="No step changes y"):
        ps.delsa(lambda X: X["load"].round(), par_ranges=RANGES, samples=10)


@pytest.mark.parametrize("interaction", [False, True])
def test_bifurcation_ends_at_twice_the_slopes(interaction):
    slopes = np.array([0, 3, -1, 0, 0, 8, -2])
    x = ps.sb(7, np.where(slopes < 0, "-", "+"), interaction)
    while points := ps.ask(x):
        x.tell({name: v @ slopes + interaction * v[0] * v[3] for name, v in points.items()})
    assert_array_equal(x.to_frame()["effect"], 2 * np.abs(slopes))
    assert [bar.get_height() for bar in x.plot().patches] == x.to_frame()["effect"].tolist()


def test_bifurcation_notices_a_wrong_sign_and_keeps_its_runs():
    with pytest.warns(ps.InputWarning, match="inputs 3 to 4 .* lower the output"):
        x = ps.sb(4).tell({0: 0, 4: 1, 2: 5})
    with pytest.raises(ValueError, match="missing or infinite"):
        x.tell({1: 2, 3: np.nan})
    assert x.i.tolist() == [0, 4, 2]


def test_the_p_values_of_a_true_null_are_uniform():
    rng = np.random.default_rng(0)
    tests = [
        ps.EPtest(X, X[:, 0] + rng.normal(size=300), 0).p_value for X in rng.random((200, 300, 2))
    ]
    assert stats.kstest(tests, "uniform").pvalue > 0.01


def test_vim_beside_its_definitions():
    y = X @ [1, 2, 3] + np.sin(20 * X[:, 0])
    x, columns = ps.VIM(X, y), np.column_stack([np.ones(200), X])
    fits = [np.linalg.lstsq(np.delete(columns, i, 0), np.delete(y, i), None)[0] for i in range(200)]
    assert_allclose(x.Q2, 1 - np.square(y - (columns * fits).sum(axis=1)).mean() / y.var(ddof=1))
    assert_allclose(x.VIF, np.linalg.inv(np.corrcoef(X.T)).diagonal())
    assert_allclose(x.to_frame()[["LMG", "PMVD"]].sum(), x.R2)
    assert_array_equal(x.plot().lines[1].get_ydata(), x.PMVD["original"])


def test_the_ratio_of_two_categories_is_a_squared_correlation():
    labels = X[:, 0] + X[:, 1] > 1
    assert_allclose(ps.correlRatio(X[:, 0], labels), np.corrcoef(X[:, 0], labels)[0, 1] ** 2)


def test_the_spread_of_a_design():
    ours = ps.discrepancyCriteria_cplus(X)
    assert_allclose(ours["DisC2"] ** 2, stats.qmc.discrepancy(X, method="CD"))
    assert_allclose(ours["DisW2"] ** 2, stats.qmc.discrepancy(X, method="WD"))
    assert_allclose(ours["DisL2star"], stats.qmc.discrepancy(X, method="L2-star"))
    assert_allclose(ps.maximin_cplus(X), pdist(X).min())
    centres = ps.parameterSets([(0, 1)], 10, "innergrid")
    assert_allclose(ps.discrepancyCriteria_cplus(centres, "L2star")["DisL2star"], 1200**-0.5)


@pytest.mark.parametrize("choice", "UVWX")
@pytest.mark.parametrize("q", [5, 9])
def test_arrays_are_orthogonal(q, choice):
    columns = ps.addelman_const(q, q, choice).T
    assert {len(set(a * q + b)) for a, b in combinations(columns, 2)} == {q * q}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.delsa(None), "needs par_ranges and samples"),
        (lambda: ps.delsa(None, X0=X), "needs a value for varprior"),
        (lambda: ps.delsa(None, 1, RANGES, 5), "1 makes no step"),
        (lambda: ps.parameterSets([(0, 1, 2)], 5), r"a pair \(low, high\)"),
        (lambda: ps.parameterSets([(0, 1)] * 40, 10, "grid"), "memory"),
        (lambda: ps.sb(3, "++"), "for each of the 3 inputs"),
        (lambda: ps.sb(3).tell([1, 2]), "y must be a dict"),
        (lambda: ps.sb(3).ask(4), "from 0 to 3"),
        (lambda: ps.sb(3).plot(), "no groups yet"),
        (lambda: ps.EPtest(X, X[:, 0], doe=X[:4, :2]), "and 3 columns"),
        (lambda: ps.EPtest(X, X[:, 0], doe=[[2, 2, 2]]), "nothing to compare"),
        (lambda: ps.EPtest(X, X[:, 0], 0, doe=[[0.2] * 3]), "cannot be trusted"),
        (lambda: ps.correlRatio(["a", "b"], [1, 2]), "second argument"),
        (lambda: ps.correlRatio([1, 2], ["a", "a"]), "at least 2 values"),
        (lambda: ps.discrepancyCriteria_cplus(X.T), "fewer points than inputs"),
        (lambda: ps.maximin_cplus([[2, 0], [2, 1]]), "are constant"),
        (lambda: ps.addelman_const(3, 6), "Try 7"),
        (lambda: ps.template_replace("a", {"a": None}), "text or a number for 'a'"),
        (lambda: ps.template_replace("a", {"a": 1}, key_pattern="(KEY"), "no regular expression"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError, ps.InputWarning), match=message):
        call()
