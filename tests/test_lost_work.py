"""No failure loses outputs that the model has already given."""

import threading

import joblib
import numpy as np
import pytest

import pysensitivity as ps
from pysensitivity.native.known.monte_carlo import MonteCarlo
from tests.cases import GAUSSIAN, total

OPTIONS = {"budget": 4000, "batch_size": 250, "rng": 1}
X = ps.shapley_design(GAUSSIAN, budget=4000, rng=1).X
SAMPLE = GAUSSIAN.sample(300, rng=0)
OTHER = GAUSSIAN.sample(300, rng=1)

# Every way to run a model, here on one point at a time.
STUDIES = {
    "coupled": lambda f: ps.shapley_effects(f, GAUSSIAN, budget=400, loop=True, rng=1),
    "emulator": lambda f: ps.shapley_effects(f, GAUSSIAN, estimator="emulator", loop=True, rng=1),
    "sample": lambda f: ps.shapley_effects_from_data(SAMPLE, model=f, loop=True, rng=1),
    "mix": lambda f: ps.shapley_effects_from_data(
        SAMPLE, total(SAMPLE), f, variant="mix", loop=True, rng=1
    ),
    "perm": lambda f: ps.shapleyPermRand(f, GAUSSIAN.Xall, GAUSSIAN.Xset, 3, 50, 50, loop=True),
    "knn": lambda f: ps.shapleysobol_knn(f, SAMPLE, loop=True),
}


def holds(points, row):
    return (points == X[row]).all(axis=1).any()


def finish(error, tmp_path):
    """Complete a stopped study from its saved design, as the error advises."""
    error.design.save(tmp_path / "design")
    design = ps.load(tmp_path / "design")
    error.y[error.missing] = total(np.asarray(design.X)[error.missing])
    return design.tell(error.y)


@pytest.mark.parametrize(
    ("cause", "kind"), [(KeyboardInterrupt, ps.ModelInterrupt), (OSError, ps.ModelError)]
)
@pytest.mark.parametrize("name", STUDIES)
def test_a_stopped_study_is_saved_and_finished(name, cause, kind, tmp_path):
    runs = iter(range(100))

    def model(x):
        if next(runs, None) is None:
            raise cause
        return total(x)

    with ps.r.with_seed(1), pytest.raises(kind) as caught:
        STUDIES[name](model)
    assert np.isfinite(caught.value.y).sum() == 100
    with ps.r.with_seed(1):
        expected = STUDIES[name](total).to_frame()
    np.testing.assert_allclose(finish(caught.value, tmp_path).to_frame(), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("cause", "kind"), [(KeyboardInterrupt, ps.ModelInterrupt), (MemoryError, ps.ModelError)]
)
def test_a_failure_after_the_runs(cause, kind, monkeypatch):
    def fail(*args):
        raise cause

    with monkeypatch.context() as patch:
        patch.setattr(MonteCarlo, "analyse", fail)
        with pytest.raises(kind, match="outputs are kept") as caught:
            ps.shapley_effects(total, GAUSSIAN, **OPTIONS)
    np.testing.assert_allclose(caught.value.y, total(X), atol=1e-12)


def test_a_warning_that_was_made_an_error():
    def model(points):
        return np.where((points == X[7]).all(axis=1), -9999, total(points))

    with pytest.raises(ps.InputWarning, match="1 of its 4,000 rows") as caught:
        ps.shapley_effects(model, GAUSSIAN, **OPTIONS)
    np.testing.assert_array_equal(caught.value.y, model(caught.value.design.X))


def test_batches_that_other_workers_finished_after_the_failed_one():
    later_is_done = threading.Event()

    def model(points):
        if holds(points, 0):
            later_is_done.wait(60)
            raise OSError("no licence")
        if holds(points, 1000):
            later_is_done.set()
        return total(points)

    with joblib.parallel_config(backend="threading"), pytest.raises(ps.ModelError) as caught:
        ps.shapley_effects(model, GAUSSIAN, n_jobs=2, **OPTIONS)
    assert caught.value.missing[0] == 0
    assert caught.value.y[1000] == total(X[1000])


class TwoArguments(Exception):
    """Pickle writes this, and cannot read it back."""

    def __init__(self, code, text):
        super().__init__(f"{text} ({code})")


@pytest.mark.parametrize(
    "make",
    [lambda: TwoArguments(3, "no licence"), lambda: OSError("no licence", threading.Lock())],
    ids=["unreadable", "unwritable"],
)
def test_an_exception_that_cannot_be_pickled(make):
    def model(points):
        if holds(points, 3000):
            raise make()
        return total(points)

    with pytest.raises(ps.ModelError, match=r"The model raised.*no licence") as caught:
        ps.shapley_effects(model, GAUSSIAN, n_jobs=2, **OPTIONS)
    first = caught.value.rows[0]
    assert first > 2500
    np.testing.assert_array_equal(caught.value.y[:first], total(X[:first]))
