import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import pysensitivity as ps
from tests.cases import total

WIDE = np.random.default_rng(0).normal(size=(50, 40))
G13, G40 = (ps.Gaussian(np.zeros(d), np.eye(d)) for d in (13, 40))
SUBSETS = "1,099,511,627,776 subsets.* GB.*"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.shapleySubsetMc(WIDE, total(WIDE), Ntot=100), SUBSETS + "from_data"),
        (lambda: ps.shapleysobol_knn(total, WIDE), SUBSETS + "n_perm"),
        (lambda: ps.shapleysobol_knn(total, WIDE, n_perm=1e12), "GB.*Lower n_perm"),
        (lambda: ps.shapleyLinearGaussian(np.ones(40), 0.5 + np.eye(40)), SUBSETS + "shapley_eff"),
        (lambda: ps.shapleyPermEx(total, G13.Xall, G13.Xset, 13, 10, 1), "GB.*shapleyPermRand"),
        (lambda: ps.shapleyPermRand(total, G13.Xall, G13.Xset, 13, 10, 1e12), "GB.*Lower m"),
        (lambda: ps.shapley_effects(total, G40, aggregation="subset"), SUBSETS + "permutation"),
        (lambda: ps.shapley_effects(total, G40, aggregation="exact_permutation"), "e49.*permut"),
        (lambda: ps.shapley_effects(total, G40, budget=1e13), "GB.*Lower budget"),
        (lambda: ps.shapley_design(G40, budget=1e11), "GB.*shapley_effects"),
        (lambda: ps.shapley_effects_from_data(WIDE, total(WIDE), aggregation="subset"), SUBSETS),
        (lambda: ps.shapley_effects_from_data(WIDE, total(WIDE), budget=1e13), "GB.*Lower budget"),
    ],
)
def test_refused_before_anything_is_allocated(call, message):
    with pytest.raises(ValueError, match=message):  # the first call also imports
        call()
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            call()
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_under_a_memory_cap_a_design_is_refused_and_batches_work():
    code = """
import resource, numpy as np, pysensitivity as ps
inputs = ps.Gaussian(np.zeros(20), np.eye(20))
ps.shapley_effects(lambda X: X[:, 0], inputs, budget=50_000)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200_000_000, -1))
try:
    ps.shapley_design(inputs, budget=2e6)
except ValueError as error:
    print(error)
print(round(ps.shapley_effects(lambda X: X[:, 0], inputs, budget=2e6).effects.iloc[0], 3))
"""
    refusal, effect = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert "would need about 0.37 GB" in refusal
    assert effect == "1.0"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no control groups")
@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/jobs/7/step", {"jobs/7/memory.max": 3e8, "jobs/7/step/memory.max": "max"}),
        ("0::/jobs/7", {"jobs/7/memory.max": 3e8, "jobs/memory.max": 9e8, "b/memory.max": 1}),
        ("3:cpu:/a\n2:memory:/jobs/7", {"memory/jobs/7/memory.limit_in_bytes": 3e8}),
        ("2:memory:/docker/unseen", {"memory/memory.limit_in_bytes": 3e8}),
        ("nonsense", {"memory.max": 3e8}),
    ],
)
def test_the_limit_of_a_job_or_a_container_is_found(own, files, tmp_path, monkeypatch):
    for name, limit in {**files, "own": own}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{limit if isinstance(limit, str) else int(limit)}\n")
    monkeypatch.setattr("pysensitivity.validation.limits._CGROUPS", tmp_path)
    monkeypatch.setattr("pysensitivity.validation.limits._OWN_CGROUPS", tmp_path / "own")
    with pytest.raises(ValueError, match=r"only 0\.30 GB"):
        ps.shapley_design(G40, budget=1e7)
