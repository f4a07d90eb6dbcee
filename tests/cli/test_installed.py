"""The program as a user has it: installed from a wheel, and run outside the checkout."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from tests.cli.test_commands import DESIGN, INPUTS, TOML, in_python, model, read_csv

ROOT = Path(ps.__file__).parent.parent


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    source, wheels, site = map(tmp_path_factory.mktemp, ("source", "wheels", "site"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "pysensitivity", source / "pysensitivity", ignore=ignored)
    pip, alone = [sys.executable, "-m", "pip", "--quiet"], ["--no-deps", "--no-index"]
    subprocess.run(
        [*pip, "wheel", *alone, "--no-build-isolation", "-w", wheels, source], check=True
    )
    subprocess.run([*pip, "install", *alone, "--target", site, *wheels.iterdir()], check=True)
    return site


@pytest.fixture
def start(installed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(installed))
    program = shutil.which("pysensitivity", path=installed / "bin")

    def start(command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([program, *command.split()], text=True, env=os.environ, **pipes)

    return start


def finish(process, status=0):
    stdout, stderr = process.communicate()
    assert process.returncode == status, stderr
    return stdout if status == 0 else stderr


def test_help_loads_no_slow_library(start, installed):
    assert "table" in finish(start("--help"))
    command = [sys.executable, "-X", "importtime", "-m", "pysensitivity", "table", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--output" in done.stdout
    assert " click" in done.stderr
    assert "numpy" not in done.stderr
    where = [sys.executable, "-c", "import pysensitivity; print(pysensitivity.__file__)"]
    assert subprocess.check_output(where, text=True).startswith(str(installed))


def test_a_table(start):
    X = pd.DataFrame(INPUTS.sample(200, rng=0), columns=INPUTS.names)
    X.assign(depth=model(X)).to_csv("runs.csv", sep=";", decimal=",", index=False)
    printed = finish(start("table runs.csv --output depth --seed 1 --format csv"))
    expected = ps.shapley_effects_from_data(X, model(X), rng=1).to_frame()
    np.testing.assert_allclose(read_csv(io.StringIO(printed)), expected, atol=1e-12)


def test_a_study_with_batches_at_once_a_failure_and_more_runs(start):
    Path("inputs.toml").write_text(TOML)
    finish(start(DESIGN))
    y = model(read_csv("points.csv")).to_frame("depth")
    for k in range(3):
        y[k:39:3].to_csv(f"{k}.csv")
    for process in [start(f"tell s {k}.csv") for k in range(3)]:
        finish(process)
    (y[39:] * np.nan).to_csv("failed.csv")
    assert "39 of 40 runs have outputs. Failed: 40." in finish(start("tell s failed.csv"), 1)
    finish(start("extend s --runs 8 --points more.csv"))
    pd.concat([y[39:], model(read_csv("more.csv")).to_frame("depth")]).to_csv("rest.csv")
    printed = finish(start("tell s rest.csv --format csv --report report.html"))
    design = in_python()[0]
    design.extend(8)
    expected = design.tell(model(pd.DataFrame(design.X, columns=design.names))).to_frame()
    np.testing.assert_allclose(read_csv(io.StringIO(printed)), expected, atol=1e-12)
    assert "What drives depth?" in Path("report.html").read_text(encoding="utf-8")
