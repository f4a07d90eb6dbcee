"""Settings for all the tests, the examples in docstrings included."""

import os
import sys

import pytest
from hypothesis import settings

import pysensitivity as ps

pytest_plugins = ["pytester", "r_parity_tests.plugin"]

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def isolated(request, tmp_path, monkeypatch):
    """Each test starts from the same random stream, and leaves no file or figure behind."""
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(tmp_path)
    ps.r.set_seed(0, sample_kind="Rejection")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
