"""Cases that Hypothesis makes up, against live R. `--differential N` gives a long run."""

from typing import Any

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, note, settings

from pysensitivity.compat.printing import format_table

from . import oracle, strategies
from .comparison import assert_agree, without_noise
from .outcomes import Case, in_python, in_r

pytestmark = pytest.mark.live_r
_QUICK = 25


@pytest.fixture
def profile(request: pytest.FixtureRequest) -> settings:
    count = request.config.getoption("--differential")
    return settings(
        max_examples=count or _QUICK,
        derandomize=count is None,
        suppress_health_check=[HealthCheck.too_slow],
        print_blob=True,
    )


@pytest.mark.parametrize("kind", ["stream", "subset_mc", "perm", "linear_gaussian", "knn"])
def test_random_cases(kind: str, profile: settings) -> None:
    @profile
    @given(getattr(strategies, f"{kind}_cases")())
    def check(case: Case) -> None:
        note(f"data: {case.data()}")
        assert_agree(in_python(case)[1], without_noise(in_r(case)[1]), case.tol, case.r)

    check()


def test_random_tables_print_as_in_r(profile: settings) -> None:
    @profile
    @given(strategies.tables())
    def check(table: pd.DataFrame) -> None:
        data: dict[str, Any] = {"x": table, "rows": table.index}
        assert format_table(table) == oracle.printed(oracle.run("rownames(x) <- rows; x", data))

    check()
