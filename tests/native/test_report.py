"""The page that explains a result."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from tests.cases import GAUSSIAN, total


def text_of(result, tmp_path):
    result.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(\w+:)', page)) == {"data:"}
    return html.unescape(re.sub("<[^>]*>", " ", page))


def test_a_saved_result_keeps_its_warnings_and_its_call(tmp_path):
    X = pd.DataFrame(GAUSSIAN.sample(200, rng=0)).add_prefix("x").assign(k=1.0)
    with pytest.warns(ps.InputWarning, match="'k' of X is constant"):
        ps.shapley_effects_from_data(X, total(X), noise=True, rng=3).save(tmp_path / "result")
    text = text_of(result := ps.load(tmp_path / "result"), tmp_path)
    assert "Warning: Column 'k' of X is constant" in text
    assert "ps.shapley_effects_from_data(X, y, noise=True, rng=3)" in text
    assert "is lost without k." in text
    assert "The inputs explain 100%" in text
    assert all(f"{effect:.1%}" in text for effect in result.effects[:3])


def test_an_event_after_several_steps(tmp_path):
    design = ps.shapley_design(GAUSSIAN, budget=2000, groups={"pair": ["X2", "X3"]})
    design.extend(300)
    result = design.tell(total(design.X)).event(above=1)
    text = text_of(result, tmp_path)
    assert "What drives the event y > 1?" in text
    assert f"probability {result.probability:.3g}" in text
    assert "pair stands for X2, X3." in text
    assert "design.extend(300)\ndesign.tell(y)\nresult.event(above=1)" in text
    assert "No seed is recorded" in text


@pytest.mark.parametrize(("outputs", "words"), [(2, "For y2: "), (9, "Over all outputs: ")])
def test_several_outputs(outputs, words, tmp_path):
    def model(X):
        return pd.DataFrame({f"y{k + 1}": X @ [1, k, 1] for k in range(outputs)})

    assert words in text_of(ps.shapley_effects(model, GAUSSIAN, rng=0), tmp_path)


def test_many_inputs(tmp_path):
    result = ps.shapley_effects(total, ps.Gaussian(np.zeros(14), np.eye(14)), budget=600, rng=0)
    assert "X14" in text_of(result, tmp_path)


def test_the_call_repeats_the_study():
    copula = ps.StudentCopula({"a": stats.beta(2, 5), "b": stats.norm(scale=2)}, {(0, 1): 0.5}, 3)
    dice = {"k": 2.0, "die": stats.rv_discrete(values=([1, 6], [0.5, 0.5]))}
    inputs = ps.Joint([copula, ps.Dirichlet([1, 2]), GAUSSIAN, dice])
    result = ps.shapley_effects(total, inputs, budget=600, rng=1)
    again = eval(result.steps[0], {"ps": ps, "stats": stats, "model": total})
    pd.testing.assert_frame_equal(again.to_frame(), result.to_frame())
