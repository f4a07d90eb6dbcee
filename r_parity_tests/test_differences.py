"""Each row of the tables of deliberate differences in the docs, with both behaviours."""

import pytest

from .differences import Differences, documented
from .families import DIFFERENCES

each_row = pytest.mark.parametrize(
    ("table", "row"),
    [pytest.param(x, row, id=f"{name}: {row}") for name, x in DIFFERENCES.items() for row in x],
)


@pytest.mark.recorded
@each_row
def test_here(table: Differences, row: str) -> None:
    table.assert_here(row)


@pytest.mark.live_r
@each_row
def test_in_r(table: Differences, row: str) -> None:
    table.assert_in_r(row)


@pytest.mark.recorded
@pytest.mark.parametrize("page", sorted({table.page for table in DIFFERENCES.values()}))
def test_the_page_has_these_rows_and_no_others(page: str) -> None:
    tested = [row for table in DIFFERENCES.values() if table.page == page for row in table]
    assert sorted(documented(page)) == sorted(tested)
