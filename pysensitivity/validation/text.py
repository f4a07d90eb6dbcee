"""Telling labels from numbers and dates that arrived as text."""

import re
from collections.abc import Sequence

import numpy as np

from ..core.types import Bools, Ints
from ..errors import listing

FEW_VALUES = 10

# Digits with any separators, sign, exponent, currency or per cent that a spreadsheet may add.
_NUMBER = re.compile(
    r"""['"(=]*[-+−–]?[$€£¥]?\s?[-+−–]?[.,]?\d+([\s.,'’_]\d{2,3})*([.,]\d*)?"""
    r"""([eE][-+]?\d+)?\s?[%$€£¥]?[-")]?"""
)
# This matches a number with its unit, such as 12.5 m/s.
_QUANTITY = re.compile(r"([-+−]?\d[\d\s.,]*?)\s?([^\d\s.,][^\d\s]{0,7}\d?)")
_MOST_UNITS = 3
_CODE = re.compile(r"\d+[A-Za-z]")  # This is a seat or a house, unless all end in one of the units.
_UNITS = set("gmsthkKlLVWNJM")
DATE = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(\d\d){1,2}|\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4})"
    r"([ T]\d.*)?|\d\d?:\d\d(:\d\d)?"
)


def diagnose(levels: Sequence[str], codes: Ints) -> str | None:
    """What is wrong with a text column whose row i is `levels[codes[i]]`, and the remedy.

    None means that it holds labels. A few plain whole numbers, such as "1" and "2", are labels.
    """
    texts = [level.strip() for level in levels]
    if len(texts) <= FEW_VALUES and all(text.isdigit() for text in texts):
        return None
    if np.mean([bool(DATE.fullmatch(text)) for text in texts]) > 0.5:
        return (
            f"holds dates or times as text, such as {texts[0]!r}. Convert the column with "
            "pandas.to_datetime, turn it into numbers (such as days since a start), or drop it."
        )
    numeric = np.array([bool(_NUMBER.fullmatch(text)) for text in texts])
    numeric |= _quantities(texts)
    if numeric.mean() <= 0.5 or (numeric[codes].mean() <= 0.5 and numeric.sum() <= FEW_VALUES):
        return None
    examples = [text for text, is_number in zip(texts, numeric, strict=True) if is_number]
    odd = [text for text in examples if not _is_plain(text)]
    message = f"holds numbers as text, such as {listing((odd or examples)[:2])}."
    if (rows := np.flatnonzero(~numeric[codes])).size:
        others = [text for text, is_number in zip(texts, numeric, strict=True) if not is_number]
        message += (
            f" It also has {listing(others, 3)} (rows {listing(rows)}, counted from 0): correct or "
            "drop those rows; na_values= makes pandas.read_csv read them as missing."
        )
    if odd:
        return message + (
            ' Read the file with its own number format, as in pandas.read_csv(path, sep=";", '
            'decimal=",", thousands=" "), or remove signs and units and use pandas.to_numeric.'
        )
    return message + " Convert the column with pandas.to_numeric."


def _quantities(texts: Sequence[str]) -> Bools:
    """Many numbers with a unit. A few, as "5 mg" and "10 mg", or many endings, make labels."""
    matches = [_QUANTITY.fullmatch(text) for text in texts]
    numbers, units = ({match[part] for match in matches if match} for part in (1, 2))
    measured = len(numbers) > FEW_VALUES and len(units) <= _MOST_UNITS
    if all(_CODE.fullmatch(match[0]) for match in matches if match):
        measured = measured and units <= _UNITS
    return np.array([measured and match is not None for match in matches])


def _is_plain(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
