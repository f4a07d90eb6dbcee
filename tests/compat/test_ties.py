"""The warning that ties between neighbours move a result, and the remedies that it names."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_diabetes

import pysensitivity as ps
from pysensitivity import r
from pysensitivity.validation import limits

LEVELS = [12, 15, 20]
EXACT = np.array([1, 4, 9]) / 14


def grid(n, seed=0):
    """Independent inputs with few values and equal variances, sorted by the output."""
    X = np.random.default_rng(seed).integers(LEVELS, size=(n, 3)) / np.sqrt(np.square(LEVELS) - 1)
    X = X[(X @ [1, 2, 3]).argsort()]
    return X, X @ [1, 2, 3]


CALLS = {
    "shapleySubsetMc": lambda X, y: ps.shapleySubsetMc(X, y),
    "below n_limit": lambda X, y: ps.shapleysobol_knn(None, X).tell(y),
    "above n_limit": lambda X, y: ps.shapleysobol_knn(None, X, n_limit=9).tell(y),
    "rank": lambda X, y: ps.shapleysobol_knn(None, X, "rank", U=1).tell(y),
    "sobolshap_knn": lambda X, y: ps.sobolshap_knn(None, X).tell(np.column_stack([y, y**2])),
    "pme_knn": lambda X, y: ps.pme_knn(None, X, marg=False).tell(y),
}


def said(call, *data):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(*data)
    return [text for warning in caught if (text := str(warning.message)).startswith("Ties")]


@pytest.mark.parametrize("name", CALLS)
def test_ties_that_move_the_result_are_reported_once(name):
    """Now and then R's rule is right by luck, and there is nothing to report."""
    messages = [said(CALLS[name], *grid(1500, seed)) for seed in range(20)]
    assert max(map(len, messages)) == 1
    assert sum(map(len, messages)) >= 15
    for words in ("order of the rows", "discrete", "shapley_effects_from_data"):
        assert words in max(messages)[0]


@pytest.mark.parametrize("options", [{}, {"U": 1}, {"n_limit": 9}])
def test_a_result_that_gets_no_warning_is_near_the_truth(options):
    """The model is additive, so its first-order indices are its effects."""
    for seed in range(10):
        X, y = grid(1500, seed)
        x = ps.shapleysobol_knn(None, X, **options)
        assert said(x.tell, y) or np.abs(x.to_frame().iloc[:, 0] - EXACT).max() < 0.1


@pytest.mark.parametrize("n", [100, 400])
def test_ties_between_the_two_sides_of_a_rank_are_not_reported(n):
    for X in np.random.default_rng(0).normal(size=(20, n, 3)):
        assert not said(ps.shapleysobol_knn(None, X, U=1, rescale=True).tell, X @ [1, 2, 3])


def test_the_diabetes_data_are_reported_until_their_ties_are_declared():
    X, y = load_diabetes(return_X_y=True, as_frame=True)
    X /= X.std()
    r.set_seed(1)
    (message,) = said(lambda: ps.shapleySubsetMc(X, y, cat=["sex"], noise=True))
    assert "gives 's4' 0.19" in message
    assert not said(lambda: ps.shapleySubsetMc(X, y, 9000, cat=["sex"], discrete=list(X)))


@pytest.mark.parametrize("name", CALLS)
def test_ties_that_change_little_are_not_reported(name):
    """Shuffling such rows moves an effect by about 0.01."""
    X = np.random.default_rng(0).normal(size=(600, 3)).round(3)
    assert not said(CALLS[name], X, X @ [1, 2, 3])


def test_the_remedy_gives_the_right_effects_without_a_warning():
    X, y = grid(1500)
    found = ps.shapleySubsetMc(X, y, discrete=[0, 1, 2]).shapley
    np.testing.assert_allclose(found, EXACT, atol=0.03)


def test_looking_at_ties_draws_nothing_from_r_or_numpy():
    before = r.get_state(), np.random.get_state()[1].copy()  # noqa: NPY002
    assert said(CALLS["above n_limit"], *grid(300))
    np.testing.assert_array_equal(r.get_state(), before[0])
    np.testing.assert_array_equal(np.random.get_state()[1], before[1])  # noqa: NPY002


@pytest.mark.filterwarnings("ignore:Ties between")
def test_an_infinite_n_limit_gives_ties_to_the_lowest_row():
    X, y = grid(2100)
    variances = pd.Series(y).groupby(X[:, 0]).transform(lambda group: group[:2].var())
    expected = 1 - variances.mean() / y.var(ddof=1)
    lowest = ps.shapleysobol_knn(None, X, n_limit=math.inf, U=[[0]]).tell(y)
    assert lowest.Sobol.iloc[0, 0] == pytest.approx(expected)
    assert ps.shapleysobol_knn(None, X, U=[[0]]).tell(y).Sobol.iloc[0, 0] != pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::pysensitivity.InputWarning")
def test_a_factor_with_too_many_levels_for_the_tree_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "memory_limit", lambda: 1 << 25)
    X = pd.DataFrame({"site": pd.Categorical(np.arange(4000) % 1300), "depth": np.arange(4000) % 7})
    x = ps.shapleysobol_knn(None, X)
    with pytest.raises(ValueError, match=r"1,300 levels.*n_limit=math\.inf"):
        x.tell(X["depth"] * 1.5)
    assert x.y is None
