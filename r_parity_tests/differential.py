"""Comparing cases that Hypothesis makes up with live R. `--differential N` gives a long run."""

import pytest
from hypothesis import HealthCheck, given, note, settings
from hypothesis.strategies import SearchStrategy

from .comparison import assert_agree, without_noise
from .outcomes import Case, in_python, in_r

_QUICK = 25


def profile(config: pytest.Config) -> settings:
    count = config.getoption("--differential")
    return settings(
        max_examples=count or _QUICK,
        derandomize=count is None,
        suppress_health_check=[HealthCheck.too_slow],
        print_blob=True,
    )


def compare_with_r(cases: SearchStrategy[Case], config: pytest.Config) -> None:
    @profile(config)
    @given(cases)
    def check(case: Case) -> None:
        note(f"data: {case.data()}")
        assert_agree(in_python(case)[1], without_noise(in_r(case)[1]), case.tol, case.r)

    check()
