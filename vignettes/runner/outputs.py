"""Compare the outputs that a page shows with what its blocks print."""

import re
from collections.abc import Mapping
from decimal import Decimal

from .page import Block, Page

_DECIMAL = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")


def differences(page: Page, printed: Mapping[Block, str]) -> list[str]:
    """A message for each block whose shown output is wrong."""
    return [
        f"{page.path}:{block.line}: the page shows\n{block.shown.text}but the block prints\n{text}"
        for block, text in printed.items()
        if block.shown and not agree(block.shown.text, text, block.tolerance)
    ]


def agree(shown: str, printed: str, tolerance: float = 0) -> bool:
    """Whether words and whole numbers are the same, and decimals within `tolerance`.

    >>> agree("X1  0.25", "X1 0.250"), agree("X1 0.25", "X1 0.26")
    (True, False)
    """
    if _words(shown) != _words(printed):
        return False
    pairs = zip(decimals(shown), decimals(printed), strict=True)
    return all(abs(a - b) <= Decimal(str(tolerance)) for a, b in pairs)


def decimals(text: str) -> list[Decimal]:
    """The numbers that are written with a decimal point."""
    return [Decimal(number) for number in _DECIMAL.findall(text)]


def _words(text: str) -> list[list[str]]:
    return [between.split() for between in _DECIMAL.split(text)[::2]]
