"""A table of deliberate differences in the docs, with both behaviours for each of its rows.

A difference is R code whose conditions must all hold, above a function that checks our side.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from . import oracle, samples


class Difference(NamedTuple):
    in_r: str
    here: Callable[..., None]
    data: Callable[[], dict[str, Any]]


class Differences(dict[str, Difference]):
    """The rows under the heading "Deliberate differences" of a `page`. R first runs `helpers`."""

    def __init__(self, page: str, helpers: str = "") -> None:
        self.page, self.helpers = page, helpers

    def add(self, row: str, in_r: str, data: Any = samples.smooth) -> Callable[[Any], Any]:
        """Register the check below under the first cell of its `row` in the table."""
        return lambda here: self.setdefault(row, Difference(in_r, here, data))

    def assert_here(self, row: str) -> None:
        self[row].here(**self[row].data())

    def assert_in_r(self, row: str) -> None:
        conditions = oracle.to_numpy(oracle.run(self.helpers + self[row].in_r, self[row].data()))
        assert conditions.size
        assert (conditions == 1).all(), conditions

    def assert_as_documented(self) -> None:
        text = (Path(__file__).parents[1] / "docs" / self.page).read_text(encoding="utf-8")
        section = text.partition("## Deliberate differences")[2].partition("\n## ")[0]
        rows = re.findall(r"^\| (.+?) \|", section, flags=re.MULTILINE)
        assert [row for row in rows if row != "Case"] == list(self)
