"""Saving, tables and plots."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pysensitivity as ps
from pysensitivity.testing import assert_same_result

from .studies import FUNCTIONS, OAT, SEVERAL_OUTPUTS, curves, linear, samples, study


def reloaded(x, folder):
    x.save(folder / "x.npz")
    return ps.load(folder / "x.npz")


@pytest.mark.parametrize(
    ("function", "model", "options"),
    [
        *((function, linear, {}) for function in FUNCTIONS),
        *((function, curves, {}) for function in SEVERAL_OUTPUTS),
        ("soboljansen", lambda X: curves(X)[:, 0], {}),
        ("soboljansen", curves, {"nboot": 40}),
        ("sobol", linear, {"order": [["span"], [0, 2]], "nboot": 40}),
        ("sobolSalt", linear, {"scheme": "B"}),
    ],
)
def test_a_saved_design_is_told_later(function, model, options, tmp_path):
    x = study(function, **options)
    later = reloaded(x, tmp_path)
    assert "Waiting" in later._repr_html_()
    for one in (x, later):
        with ps.r.with_seed(1):
            ps.tell(one, model(one.X))
    again = reloaded(later, tmp_path)
    assert_same_result(again, x, tol=0)
    assert (repr(again), again._repr_html_()) == (repr(x), x._repr_html_())
    pd.testing.assert_frame_equal(again.to_frame(), x.to_frame())


@pytest.mark.parametrize("function", FUNCTIONS)
def test_another_model_is_noticed(function):
    with pytest.raises(
        AssertionError, match="ee differs" if function == "morrisMultOut" else "the models differ"
    ):
        assert_same_result(study(function, linear), study(function, lambda X: linear(X) ** 3))


@pytest.mark.parametrize("function", SEVERAL_OUTPUTS)
@pytest.mark.parametrize("loop", [False, True])
def test_each_of_several_outputs_is_as_if_alone(function, loop):
    x = study(function, curves, n=30, loop=loop)
    alone = study(function, lambda X: curves(X)[:, 1, 2], n=30)
    assert_allclose(x.to_frame().loc["ycol2, ydim3_3"].iloc[:, 0], alone.to_frame().iloc[:, 0])
    ax = x.plot(y_col=1, y_dim3="ydim3_3")
    assert_allclose(ax.lines[0].get_xydata(), alone.plot().lines[0].get_xydata())
    assert ax.get_title() == "ycol2, ydim3_3"


def test_labels_reach_the_model_as_labels():
    X1, X2 = (
        pd.DataFrame({"x": x[:, 0], "soil": np.where(x[:, 1] > 0.5, "clay", "sand")})
        for x in samples(50, 2)
    )
    x = ps.soboljansen(lambda X: X["soil"] == "clay", X1, X2)
    assert x.T.loc["x", "original"] == 0
    assert x.X["soil"].tolist() == [*X1["soil"], *X2["soil"]] * 2


def test_the_design_takes_either_spelling():
    x = ps.morris(None, 3, 2, {"type": "oat", "levels": 6, "grid_jump": 3})
    assert x.design == OAT
    assert x.design["grid_jump"] == 3


@pytest.mark.parametrize("function", ["soboljansen", "morris", "fast99"])
def test_names_stay_plain_text(function):
    names = [r"$\notacommand$ in $", "<b>débit</b>", "_x^2"]
    x, given = study(function, linear, names), plt.subplots()[1]
    ax = ps.plot(x, ax=given, ylim=(-1, 2), title="df$a_b_c vs df$x")
    ax.figure.canvas.draw()
    assert (ax, ax.get_ylim()) == (given, (-1, 2))
    assert {text.get_text() for text in ax.texts or ax.get_xticklabels()} == set(names)
    assert "<b>débit" not in x._repr_html_()


def test_points_are_drawn_less_their_bias():
    x = study("soboljansen", linear, nboot=40)
    ax = x.plot()
    for table, line, bars in zip((x.S, x.T), ax.lines, ax.collections, strict=False):
        assert_array_equal(line.get_ydata(), table["original"] - table["bias"])
        assert_array_equal(np.array(bars.get_segments())[..., 1], table.iloc[:, -2:])


def test_of_very_many_indices_the_largest_are_drawn():
    x = ps.sobolSalt(lambda X: (X[:, 10] - 0.5) * (X[:, 11] - 0.5), *samples(99, 12), "B")
    ax = x.plot(choice=2)
    assert ax.get_ylabel().endswith("the 50 largest of 66")
    assert ax.get_xticklabels()[-1].get_text() == "X11X12"
    assert ax.lines[0].get_ydata()[-1] == x.S2.loc["X11X12", "original"]


def test_bars_add_up_to_the_total_indices():
    x = ps.fast99(ps.sobol_fun, 8, 1003)
    tops = [[bar.get_y() + bar.get_height() for bar in bars] for bars in x.plot().containers]
    assert_allclose(tops, x.to_frame().T)


def test_every_input_is_named_and_no_name_covers_another():
    ax = ps.morris(ps.morris_fun, 25, 10, OAT).plot()
    ax.figure.canvas.draw()
    *beside_points, note = ax.texts
    named = [text.get_text() for text in beside_points]
    listed = note.get_text().partition(":")[2].replace(",", " ").split()
    assert sorted(named + listed) == sorted(f"X{j + 1}" for j in range(25))
    assert set(named) >= {f"X{j + 1}" for j in range(10)}
    boxes = [text.get_window_extent() for text in ax.texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert all(ax.figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
