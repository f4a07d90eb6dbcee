"""Outputs along an axis: constant steps, their labels, pooled effects, and memory."""

import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from tests.cases import assert_within_errors

INPUTS = ps.Gaussian(np.zeros(3), np.eye(3))
TIMES = np.arange(4.0)
SLOPES = np.array([TIMES, TIMES**2 / 2, np.sqrt(TIMES)])  # Every trajectory starts at 7.
SAMPLE = INPUTS.sample(2000, rng=0)


def trajectory(X):
    return 7 + np.asarray(X) @ SLOPES


STUDIES = {
    "coupled": lambda model: ps.shapley_effects(model, INPUTS, rng=0),
    "double_mc": lambda model: ps.shapley_effects(model, INPUTS, estimator="double_mc", rng=0),
    "optimal": lambda model: ps.shapley_effects(model, INPUTS, allocation="optimal", rng=0),
    "surrogate": lambda model: ps.shapley_effects(model, INPUTS, budget=600, surrogate=True, rng=0),
    "emulator": lambda model: ps.shapley_effects(
        model, INPUTS, budget=64, estimator="emulator", rng=0
    ),
    "regression": lambda model: ps.shapley_effects_from_data(SAMPLE[:300], model=model, rng=0),
    "knn": lambda model: ps.shapley_effects_from_data(SAMPLE, model(SAMPLE), variant="knn", rng=0),
    "mix": lambda model: ps.shapley_effects_from_data(SAMPLE, model=model, variant="mix", rng=0),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_constant_step_is_left_out_and_the_others_are_pooled(name):
    with pytest.warns(ps.InputWarning, match="outputs 'Y1' are constant") as caught:
        result = STUDIES[name](trajectory)
    assert len(caught) == 1
    assert result.effects["Y1"].isna().all()
    assert result.variance["Y1"] == 0
    parts = SLOPES[:, 1:] ** 2
    assert_within_errors(result.to_frame().iloc[3:], (parts / parts.sum(axis=0)).T.ravel())
    assert_within_errors(result.to_frame("pooled"), parts.sum(axis=1) / parts.sum())
    weighted = (result.effects * result.variance).sum(axis=1) / result.variance.sum()
    np.testing.assert_allclose(result.pooled, weighted, atol=1e-9)
    assert result.difference(0, 1)["difference"].isna().tolist() == [True, False, False, False]
    assert result.sobol([0, 1]).isna().tolist() == [True, False, False, False]
    assert "NaN" in repr(result)


@pytest.mark.parametrize("name", STUDIES)
def test_all_outputs_constant(name):
    with pytest.raises(ValueError, match=r"Every column of .* is constant"):
        STUDIES[name](lambda X: np.ones((len(X), 3)))


LABELS = {
    "whole": pd.Index([2030, 2040, 2050], name="year"),
    "from 0": pd.Index([0, 1, 2]),
    "range": pd.RangeIndex(5, 8),
    "real": pd.Index([0.5, 1.0, 2.5]),
    "days": pd.date_range("2030-01-01", periods=3),
    "zoned": pd.date_range("2030-01-01", periods=3, tz="Europe/Paris"),
    "months": pd.period_range("2030-01", periods=3, freq="M"),
    "spans": pd.to_timedelta([1, 2, 3], unit="h"),
    "dates": pd.Index([datetime.date(2030, 1, day) for day in (1, 2, 3)]),
}


@pytest.mark.parametrize("kind", LABELS)
def test_numbers_and_times_stay_what_they_are(kind, tmp_path):
    def model(X):
        return pd.DataFrame(trajectory(X)[:, 1:], columns=LABELS[kind])

    design = ps.shapley_design(INPUTS, budget=400, rng=0)
    results = [STUDIES["coupled"](model), STUDIES["knn"](model), design.tell(model(design.X))]
    results[0].save(tmp_path / "x")
    for result in (*results, ps.load(tmp_path / "x")):
        pd.testing.assert_index_equal(result.effects.columns, LABELS[kind], exact=False)
        assert result.to_frame().loc[LABELS[kind][1]].shape == (3, 4)


@pytest.mark.parametrize("name", ["coupled", "double_mc", "knn"])
def test_blocks_of_outputs_change_no_number(name, monkeypatch):
    whole = STUDIES[name](lambda X: trajectory(X)[:, 1:]).to_frame()
    monkeypatch.setattr("pysensitivity.native.many_outputs._WORKING_VALUES", 1)
    pd.testing.assert_frame_equal(STUDIES[name](lambda X: trajectory(X)[:, 1:]).to_frame(), whole)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_many_outputs_under_a_memory_cap():
    """The elements of every subset would take 0.3 GB. benchmarks/scaling.py has 1,500 outputs."""
    code = """
import resource, numpy as np, pysensitivity as ps
inputs, slopes = ps.Gaussian(np.zeros(12), np.eye(12)), np.linspace(1, 2, 12 * 600).reshape(12, -1)
ps.shapley_effects(lambda X: X @ slopes[:, :2], inputs)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300_000_000, -1))
result = ps.shapley_effects(lambda X: X @ slopes, inputs, budget=5000, rng=0)
frame = result.to_frame()
exact = (slopes**2 / (slopes**2).sum(axis=0)).T.ravel()
print(((frame.effect - exact) / frame.std_error).abs().max(), result.sobol_total.shape)
"""
    done = subprocess.run([sys.executable, "-c", code], text=True, capture_output=True, check=True)
    errors, shape = done.stdout.split(maxsplit=1)
    assert float(errors) < 4.5
    assert shape.strip() == "(12, 600)"
    assert "keeps the effects and the first-order and total indices alone" in done.stderr


def test_too_many_outputs_are_refused_after_one_batch(monkeypatch):
    sizes = []

    def model(X):
        sizes.append(len(X))
        return np.repeat(X, 1000, axis=1)

    monkeypatch.setattr("pysensitivity.validation.limits.memory_limit", lambda: 10**8)
    with pytest.raises(ps.ModelError, match="3,000 outputs of each of 6,000 runs") as caught:
        ps.shapley_effects(model, INPUTS, rng=0)
    assert [len(caught.value.returned)] == sizes
    assert "loop=True" not in str(caught.value)
