"""Outputs that are told in another order than the rows of their design."""

import warnings

import numpy as np
import pytest
from scipy import stats

import pysensitivity as ps

OAT = {"type": "oat", "levels": 4, "grid.jump": 2}
INPUTS = ps.Independent([stats.uniform()] * 15)
A, B = np.random.default_rng(0).random((2, 30, 15))
DESIGNS = {
    "morris, 80 runs": lambda: ps.morris(None, 15, 5, OAT),
    "morris, 800 runs": lambda: ps.morris(None, 15, 50, OAT),
    "simplex": lambda: ps.morris(None, 15, 20, {"type": "simplex", "scale.factor": 0.3}),
    "fast99": lambda: ps.fast99(None, 3, 131),
    "soboljansen": lambda: ps.soboljansen(None, A, B),
    "sobolSalt": lambda: ps.sobolSalt(None, A, B),
    "shapleyPermRand": lambda: ps.shapleyPermRand(None, INPUTS.Xall, INPUTS.Xset, 15, 50, 10),
    "shapley_design": lambda: ps.shapley_design(INPUTS, budget=640, rng=1),
    "shapley_design, default": lambda: ps.shapley_design(ps.Gaussian([0, 0], np.eye(2)), rng=1),
}


def model(X):
    return np.asarray(X)[:, :2] @ [8, 4]


def by_name(y, pattern="run{}.txt", first=1):
    return y[np.argsort([pattern.format(i + first) for i in range(len(y))])]


MISTAKES = {
    "file names": (by_name, "run1, run10"),
    "file names from 0": (lambda y: by_name(y, first=0), "run1, run10"),
    "file names with a suffix": (lambda y: by_name(y, "run{}_out"), "run1, run10"),
    "shuffled": (lambda y: np.random.default_rng(1).permutation(y), "no dependence"),
    "sorted": (np.sort, "sorted by value"),
    "sorted downwards": (lambda y: np.sort(y)[::-1], "sorted by value"),
}


def said(x, y):
    with warnings.catch_warnings(record=True, action="always") as caught:
        x.tell(y)
    return " ".join(text for w in caught if "order of" in (text := str(w.message)))


@pytest.mark.parametrize("mistake", MISTAKES)
@pytest.mark.parametrize("design", DESIGNS)
def test_a_wrong_order_is_named(design, mistake):
    ps.r.set_seed(1)
    x, (spoil, words) = DESIGNS[design](), MISTAKES[mistake]
    assert words in said(x, spoil(model(x.X)))


@pytest.mark.parametrize("design", DESIGNS)
def test_the_right_order_is_not(design):
    ps.r.set_seed(1)
    x = DESIGNS[design]()
    assert said(x, model(x.X)) == ""
    assert said(x, np.sin(6 * model(x.X) / 8)) == ""


def test_reversed_outputs():
    x = ps.soboljansen(None, A, B)
    assert "Reverse it" in said(x, model(x.X)[::-1])


def test_one_sorted_output_among_several():
    x = ps.soboljansen(None, A, B)
    assert "sorted by value" in said(x, np.column_stack([model(x.X), np.sort(x.X[:, 3])]))


@pytest.mark.parametrize("function", ["sobolrank", "shapleysobol_knn", "sobolshap_knn", "pme_knn"])
def test_a_sample_may_be_sorted_but_only_with_its_outputs(function):
    X = np.random.default_rng(1).random((120, 3))
    assert "run1, run10" in said(getattr(ps, function)(None, X), by_name(model(X)))
    X = X[model(X).argsort()]
    assert said(getattr(ps, function)(None, X), model(X)) == ""
