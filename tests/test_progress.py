"""Progress bars, and Ctrl-C."""

import io
import signal
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import pysensitivity as ps
from pysensitivity.core.search import Space
from pysensitivity.views import progress
from tests.cases import GAUSSIAN, total

X = GAUSSIAN.sample(100, rng=0)
CALLS = {
    "queries": lambda: ps.shapleySubsetMc(X, total(X)),
    "permutations": lambda: ps.shapleyPermRand(total, GAUSSIAN.Xall, GAUSSIAN.Xset, 3, 10, 10),
    "subsets": lambda: ps.shapleysobol_knn(total, X),
    "runs": lambda: ps.shapley_effects(total, GAUSSIAN),
    "queries for the errors": lambda: ps.shapley_effects_from_data(X, total(X), variant="knn"),
    "fits": lambda: ps.shapley_effects_from_data(X, total(X)),
    "emulators": lambda: ps.shapley_effects(total, GAUSSIAN, estimator="emulator", budget=16),
}


def written(monkeypatch, call, *, terminal):
    """What `call` writes to stderr, when every run counts as long."""
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    with monkeypatch.context() as patch:
        patch.setattr(progress, "_PATIENCE", 0)
        patch.setattr(sys, "stderr", stream)
        call()
    return stream.getvalue()


@pytest.mark.parametrize("unit", CALLS)
def test_a_bar_in_a_terminal_and_none_in_a_pipe(unit, monkeypatch):
    assert f"{unit}/s" in written(monkeypatch, CALLS[unit], terminal=True)
    assert written(monkeypatch, CALLS[unit], terminal=False) == ""


def test_a_bar_in_a_notebook(monkeypatch):
    shell = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=object()))
    monkeypatch.setitem(sys.modules, "IPython", shell)
    monkeypatch.setattr(progress, "find_spec", lambda name: None)
    assert "runs/s" in written(monkeypatch, CALLS["runs"], terminal=False)


@pytest.mark.parametrize("show", [False, True])
def test_the_user_decides(show, monkeypatch):
    def call():
        ps.shapley_effects(total, GAUSSIAN, progress=show)

    assert ("100%" in written(monkeypatch, call, terminal=not show)) is show


@pytest.fixture
def _ctrl_c_works():
    """A shell makes its background jobs ignore the signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("_ctrl_c_works")
def test_ctrl_c_leaves_the_other_searches_undone(monkeypatch):
    calls, nearest = [], Space.nearest

    def interrupting(self, search, *args):
        calls.append(search.label)
        if search.label == 3:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return nearest(self, search, *args)

    monkeypatch.setattr(Space, "nearest", interrupting)
    wide = np.random.default_rng(0).normal(size=(20_000, 12))
    with pytest.raises(KeyboardInterrupt):
        ps.shapleySubsetMc(wide, total(wide))
    assert len(calls) < 100  # of 4,094
