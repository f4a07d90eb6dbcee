"""Plots and notebook views."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from tests import saved
from tests.cases import COV, total

NAMES = [r"$\notacommand$ in $", "<b>débit</b> & co", "_x^2"]
INPUTS = ps.Gaussian(np.zeros(3), COV, NAMES)
X = pd.DataFrame(INPUTS.sample(200, rng=0), columns=NAMES)
RESULTS = {
    "subset_mc": lambda: ps.shapleySubsetMc(X, total(X)),
    "perm": lambda: ps.shapleyPermRand(total, INPUTS.Xall, INPUTS.Xset, 3, Nv=100, m=50),
    "knn": lambda: ps.shapleysobol_knn(total, X),
    "known": lambda: ps.shapley_effects(total, INPUTS, rng=0),
    "outputs": lambda: ps.shapley_effects_from_data(X, X.add(total(X), axis=0), rng=0),
}


@pytest.mark.parametrize("name", RESULTS)
def test_names_stay_plain_text(name):
    result = RESULTS[name]()
    ax = ps.plot(result)
    ax.figure.canvas.draw()  # raises if a name is read as a formula
    assert [label.get_text() for label in ax.get_xticklabels()] == NAMES
    html = result._repr_html_()
    assert "&lt;b&gt;débit&lt;/b&gt; &amp; co" in html
    assert "<b>débit" not in html
    assert "mathjax_ignore" in html


def test_the_three_kinds_of_index_are_drawn_with_their_intervals():
    x, given = saved.make("perm_rand_told"), plt.subplots()[1]
    ax = x.plot(ax=given, ylim=(-1, 2), title="Mine")
    assert (ax, ax.get_ylim(), ax.get_title()) == (given, (-1, 2), "Mine")
    tables = (x.Shapley, x.SobolS, x.SobolT)
    for table, line, bars in zip(tables, ax.lines[:3], ax.collections, strict=True):
        np.testing.assert_array_equal(line.get_ydata(), table["original"])
        np.testing.assert_array_equal(np.array(bars.get_segments())[..., 1], table.iloc[:, 2:])


def test_no_estimate_is_hidden():
    result = saved.make("subset_told")
    frame, (low, high) = result.to_frame(), result.plot().get_ylim()
    assert low < frame.low.min() < 0 < frame.high.max() < high


def test_long_names_fit_in_the_figure():
    names = [f"{j} a very long description of an input, in its own units" for j in range(25)]
    ax = ps.shapley_effects(total, ps.Gaussian(np.zeros(25), np.eye(25), names), rng=0).plot()
    ax.figure.canvas.draw()
    assert len({label.get_text() for label in ax.get_yticklabels()}) == 25
    for label in ax.get_yticklabels():
        assert all(
            ax.figure.bbox.contains(*corner) for corner in label.get_window_extent().corners()
        )


@pytest.mark.parametrize("x", [pd.DataFrame({"a": [1]}), [0.5, 0.5]])
def test_only_results_are_plotted(x):
    with pytest.raises(TypeError, match="x must come from an estimator"):
        ps.plot(x)
