"""Odd but legal arguments, against live R: if R runs, so do we, and with its numbers."""

from typing import Any

import pytest
from hypothesis import given, settings

from ..comparison import assert_agree, without_noise
from ..differential import profile
from ..oracle import RError
from ..outcomes import Case, in_python, in_r
from .odd_arguments import ODD, case, is_refused, odd_calls

pytestmark = pytest.mark.live_r


def r_runs_and_we_agree(function: str, odd: dict[str, Any], x: Case) -> bool:
    try:
        theirs = in_r(x)[1]
    except RError:
        return False
    if is_refused(function, odd):
        with pytest.raises(ValueError, match=r"conf|n_knn"):
            in_python(x)
    else:
        assert_agree(in_python(x)[1], without_noise(theirs), 1e-9, x.r)
    return True


@pytest.mark.parametrize("function", ODD)
def test_each_odd_argument(function: str) -> None:
    calls = [{key: value} for key, values in ODD[function].items() for value in values]
    ran = [r_runs_and_we_agree(function, x, case(function, told=True, **x)) for x in calls]
    assert any(ran)


@pytest.mark.parametrize("function", ODD)
def test_odd_arguments_together(function: str, pytestconfig: pytest.Config) -> None:
    @settings(profile(pytestconfig), max_examples=pytestconfig.getoption("--differential") or 6)
    @given(odd_calls(function))
    def check(drawn: tuple[dict[str, Any], Case]) -> None:
        r_runs_and_we_agree(function, *drawn)

    check()
