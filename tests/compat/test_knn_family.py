"""`sobolshap_knn`, `pme_knn` and `extract`, against closed forms, naive twins and each other."""

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from tests import twins
from tests.cases import COV, GAUSSIAN, GAUSSIAN_EFFECTS, total

X = pd.DataFrame(GAUSSIAN.sample(300, rng=0), columns=["load", "span", "depth"])
Y = pd.DataFrame({"sum": total(X), "wave": np.sin(X["load"]) + X["span"]})
SOIL = X.assign(soil=pd.Categorical(np.where(X["load"] > 0, "clay", "sand")))
RESULTS = {
    "effects": lambda: ps.sobolshap_knn(total, X),
    "outputs": lambda: ps.sobolshap_knn(None, X, randperm=True, n_perm=20).tell(Y),
    "totals": lambda: ps.sobolshap_knn(total, X, U=0),
    "closed": lambda: ps.sobolshap_knn(total, X, U=[["load"], ["span", "depth"]]),
    "pme": lambda: ps.pme_knn(total, X, nboot=9, conf=0.8, rescale=True),
    "extract": lambda: ps.extract(ps.shapleysobol_knn(total, X)),
    "extract by output": lambda: ps.extract(ps.sobolshap_knn(None, X).tell(Y)),
}


def test_sobolshap_converges():
    x = ps.sobolshap_knn(total, GAUSSIAN.sample(40_000, rng=0))
    closed, indices = twins.linear_closed(np.ones(3), COV), x.extract()
    np.testing.assert_allclose(x.Shap.iloc[0], GAUSSIAN_EFFECTS, atol=0.01)
    np.testing.assert_allclose(indices.S.iloc[0], [closed([i]) for i in range(3)], atol=0.02)
    totals = [1 - closed({0, 1, 2} - {i}) for i in range(3)]
    np.testing.assert_allclose(indices.T.iloc[0], totals, atol=0.01)


def test_pme_converges():
    closed = twins.linear_closed(np.ones(3), COV)
    exact = twins.proportional(lambda S: 1 - (closed({0, 1, 2} - S) if len(S) < 3 else 0), range(3))
    x = ps.pme_knn(total, GAUSSIAN.sample(40_000, rng=0))
    np.testing.assert_allclose(x.PME["original"], exact, atol=0.01)


@pytest.mark.parametrize("marg", [True, False])
def test_pme_is_the_proportional_value_of_its_game(marg):
    x = ps.pme_knn(total, X, marg=marg, noise=True)
    game = {
        frozenset(u): value
        for values, subsets in zip(x.VE, x.indices, strict=True)
        for value, u in zip(values, subsets.T, strict=True)
    }
    np.testing.assert_allclose(x.PME["original"], twins.proportional(game.get, range(3)))


def test_each_output_gets_what_it_would_alone():
    together = ps.sobolshap_knn(None, X).tell(Y).Shap
    for name in Y:
        alone = ps.shapleysobol_knn(None, X).tell(Y[name]).Shap["original"]
        pd.testing.assert_series_equal(together.loc[name], alone, check_names=False)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_prints_plots_and_saves(name, tmp_path):
    x = RESULTS[name]()
    assert list(x.to_frame().index) == (["U1", "U2"] if name == "closed" else list(X))
    assert "<table" in x._repr_html_()
    ax = ps.plot(x)
    ax.figure.canvas.draw()
    drawn = np.concatenate([line.get_ydata() for line in ax.lines])
    assert np.isin(x.to_frame().iloc[:, 0], drawn).all()
    x.save(tmp_path / "x.npz")
    loaded = ps.load(tmp_path / "x.npz")
    ps.testing.assert_same_result(loaded, x, tol=0)
    assert repr(loaded) == repr(x)


@pytest.mark.filterwarnings("ignore:Ties between")
@pytest.mark.parametrize(
    ("function", "options"),
    [(ps.sobolshap_knn, {"id_cat": "soil", "U": [[3, 0], [1]]}), (ps.pme_knn, {"marg": False})],
)
def test_a_saved_design_is_finished_later(function, options, tmp_path):
    design = function(None, SOIL, **options)
    design.save(tmp_path / "x.npz")
    ps.testing.assert_same_result(ps.load(tmp_path / "x.npz").tell(total(X)), design.tell(total(X)))


def test_a_second_tell_replaces_the_first():
    x = ps.sobolshap_knn(None, X).tell(Y)
    ps.testing.assert_same_result(x.tell(total(X)), ps.sobolshap_knn(total, X))


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (ps.sobolshap_knn, {"X": None}, "needs a value for X"),
        (ps.sobolshap_knn, {"id_cat": [3]}, "id_cat has the position 3"),
        (ps.sobolshap_knn, {"U": np.ones((2, 2))}, "in 3 columns"),
        (ps.sobolshap_knn, {"n_perm": 0, "randperm": True}, "n_perm must be"),
        (ps.sobolshap_knn, {"randperm": "TRUE"}, "randperm must be True or False"),
        (ps.sobolshap_knn, {"X": np.eye(40)}, "Pass randperm=True"),
        (ps.sobolshap_knn, {"X": X.assign(twice=2 * X["load"]), "rescale": True}, "cannot whiten"),
        (ps.pme_knn, {"tol": -1}, "tol must be"),
        (ps.pme_knn, {"marg": "FALSE"}, "marg must be True or False"),
        (ps.pme_knn, {"method": "tour"}, "method must be one of"),
        (ps.pme_knn, {"X": np.eye(40)}, "subsets of 40 inputs"),
        (ps.pme_knn, {"model": lambda X: Y}, "one output|one value|2 columns|shape"),
    ],
)
def test_bad_calls(function, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        function(**{"model": total, "X": X} | options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.sobolshap_knn(None, X, id_cat="load"), "do not become categories"),
        (lambda: ps.sobolshap_knn(None, X, U=1, return_shap=True), "return_shap=True is ignored"),
        (lambda: ps.pme_knn(lambda X: 2 * X["load"], X, tol=0.2), "either 0 or 1/2"),
    ],
)
def test_oddities_of_r_are_reported(call, message):
    with pytest.warns(ps.InputWarning, match=message):
        call()


def test_extract_says_what_it_lacks():
    with pytest.raises(ValueError, match=r"Read x\.S instead"):
        RESULTS["totals"]().extract()
    with pytest.raises(ValueError, match="Raise n_perm"):
        ps.sobolshap_knn(total, X, randperm=True, n_perm=1).extract()
