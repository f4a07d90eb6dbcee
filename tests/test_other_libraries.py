"""Faults and limits of other libraries, which the package works round."""

import io
import os
import subprocess
import sys

import numpy as np
import pytest
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import GammaRegressor, LinearRegression

import pysensitivity as ps
from pysensitivity.core import jit
from pysensitivity.core.quasi_random import SobolPoints
from tests import saved
from tests.cases import GAUSSIAN, total


def run_python(code, **variables):
    command = [sys.executable, "-W", "error", "-c", code]
    return subprocess.check_output(command, text=True, env=os.environ | variables).strip()


@pytest.fixture
def kernels(tmp_path):
    """Run a kernel that calls one in another file, in a package with our own `kernel`."""
    core = tmp_path / "toy" / "core"
    core.mkdir(parents=True)
    with open(jit.__file__, encoding="utf-8") as source:
        (core / "jit.py").write_text(source.read(), encoding="utf-8")
    head = "from .jit import kernel\n"
    (core / "outer.py").write_text(
        f"{head}from .inner import inner\n@kernel()\ndef outer(): return inner()"
    )

    def run(value, before=""):
        (core / "inner.py").write_text(f"{head}@kernel()\ndef inner(): return {value}")
        code = f"from toy.core.outer import outer\n{before}\n"
        code += "print(outer(), outer.stats.cache_hits.total())"
        options = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        return run_python(code, PYTHONPATH=str(tmp_path), **options)

    return run


def test_a_cached_kernel_does_not_survive_a_change_to_one_that_it_calls(kernels):
    assert [kernels(1), kernels(1), kernels(2)] == ["1 0", "1 1", "2 0"]


def test_a_broken_cache_is_compiled_afresh(kernels, tmp_path):
    kernels(1)
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(b"broken")
    assert kernels(1) == "1 0"


def test_a_cache_that_cannot_be_written_does_not_stop_the_call(kernels):
    block = "import os, shutil\ncache = os.environ['NUMBA_CACHE_DIR']\n"
    assert kernels(1, block + "shutil.rmtree(cache)\nopen(cache, 'w').close()") == "1 0"


def test_a_search_starts_no_threads_that_would_kill_a_forked_child():
    code = """
import numpy as np, pysensitivity as ps
from numba.np.ufunc import parallel
X = np.random.default_rng(0).normal(size=(3000, 4))
ps.shapleysobol_knn(ps.ishigami_fun, X)
print(parallel._is_initialized)
"""
    assert run_python(code) == "False"


def test_more_dimensions_than_scipy_has_direction_numbers_for():
    points = SobolPoints(21_300, np.random.default_rng(0)).draw(64)
    assert points.shape == (64, 21_300)
    assert 0 < points.min() < points.max() < 1
    assert points[:, 21_201:].var() == pytest.approx(1 / 12, rel=0.05)


@pytest.mark.parametrize("estimator", ["coupled", "emulator"])
@pytest.mark.parametrize(
    "regressor",
    [
        GammaRegressor(alpha=0),
        TransformedTargetRegressor(LinearRegression(), func=np.log, inverse_func=np.exp),
    ],
    ids=["gamma", "log"],
)
def test_a_surrogate_for_positive_outputs(regressor, estimator):
    def model(X):
        return np.exp(X @ [0.2, 0.3, 0])

    inputs = ps.Gaussian(np.zeros(3), np.eye(3))
    options = {"estimator": estimator, "surrogate": regressor, "budget": 4000, "rng": 0}
    first, second = np.expm1(0.2**2), np.expm1(0.3**2)
    share = (first + first * second / 2) / np.expm1(0.2**2 + 0.3**2)
    found = ps.shapley_effects(model, inputs, **options).effects
    np.testing.assert_allclose(found, [share, 1 - share, 0], atol=0.01)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("name", ["subset_mc", "perm_ex_told", "knn_told", "coupled_told"])
def test_a_title_that_only_looks_like_a_formula(name):
    ax = saved.make(name).plot(title="df$a_b_c vs df$x")
    ax.figure.canvas.draw()
    assert ax.get_title() == "df$a_b_c vs df$x"


class OnlyWrites:
    def write(self, text):
        return len(text)

    def flush(self):
        pass


def closed_file():
    file = io.StringIO()
    file.close()
    return file


@pytest.mark.parametrize("progress", [None, False])
@pytest.mark.parametrize(
    "stderr", [OnlyWrites(), closed_file(), None], ids=["odd", "closed", "none"]
)
def test_a_replaced_stderr(stderr, progress, monkeypatch):
    expected = ps.shapley_effects(total, GAUSSIAN, rng=0).effects
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        found = ps.shapley_effects(total, GAUSSIAN, rng=0, progress=progress).effects
    assert found.equals(expected)
