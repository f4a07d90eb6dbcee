"""A table of deliberate differences in the docs, with both behaviours for each of its rows.

A difference is R code whose conditions must all hold, above a function that checks our side.
"""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pytest

import pysensitivity as ps

from . import oracle, samples


class Difference(NamedTuple):
    in_r: str
    here: Callable[..., None]
    data: Callable[[], dict[str, Any]]


class Differences(dict[str, Difference]):
    """Some rows under the heading "Deliberate differences" of a `page`. R first runs `helpers`.

    With `strict`, a warning that a check does not expect fails it.
    """

    def __init__(self, page: str, helpers: str = "", strict: bool = True) -> None:
        self.page, self.helpers, self.strict = page, helpers, strict

    def add(self, row: str, in_r: str, data: Any = samples.smooth) -> Callable[[Any], Any]:
        """Register the check below under the first cell of its `row` in the table."""
        return lambda here: self.setdefault(row, Difference(in_r, here, data))

    def assert_here(self, row: str) -> None:
        with warnings.catch_warnings():
            if not self.strict:
                warnings.simplefilter("ignore", ps.InputWarning)
            self[row].here(**self[row].data())

    def assert_in_r(self, row: str) -> None:
        conditions = oracle.to_numpy(oracle.run(self.helpers + self[row].in_r, self[row].data()))
        assert conditions.size
        assert (conditions == 1).all(), conditions


def documented(page: str) -> list[str]:
    """The first cell of each row of the page's table."""
    text = (Path(__file__).parents[1] / "docs" / page).read_text(encoding="utf-8")
    section = text.partition("## Deliberate differences")[2].partition("\n## ")[0]
    return [row for row in re.findall(r"^\| (.+?) \|", section, re.MULTILINE) if row != "Case"]


def warns(words: str, call: Any, *args: Any, **options: Any) -> Any:
    """The value of a call that must say that R gives another."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        value = call(*args, **options)
    assert any(words in str(warning.message) for warning in caught), words
    return value


def refuses(word: str, call: Any, *args: Any, **options: Any) -> None:
    with pytest.raises(ValueError, match=word):
        call(*args, **options)
