"""Cases that Hypothesis makes up, against live R. `--differential N` gives a long run."""

from typing import Any

import pandas as pd
import pytest
from hypothesis import given

from pysensitivity.compat.printing import format_table

from . import oracle, strategies
from .differential import compare_with_r, profile

pytestmark = pytest.mark.live_r
_KINDS = "stream subset_mc perm linear_gaussian knn knn_tree knn_tour sobolshap pme"


@pytest.mark.parametrize("kind", _KINDS.split())
def test_random_cases(kind: str, pytestconfig: pytest.Config) -> None:
    compare_with_r(getattr(strategies, f"{kind}_cases")(), pytestconfig)


def test_random_tables_print_as_in_r(pytestconfig: pytest.Config) -> None:
    @profile(pytestconfig)
    @given(strategies.tables())
    def check(table: pd.DataFrame) -> None:
        data: dict[str, Any] = {"x": table, "rows": table.index}
        assert format_table(table) == oracle.printed(oracle.run("rownames(x) <- rows; x", data))

    check()
