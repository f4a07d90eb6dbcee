"""A column of text as numbers, dates or labels. What is ambiguous is refused, not guessed."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

from ...validation.text import DATE, FEW_VALUES
from .text import tidy

_BLANK = {"", "na", "n/a", "nan", "null", "#n/a", "<na>", "nat"}
# These mean no value among numbers, though they could be labels. Fortran writes stars.
_NO_NUMBER = re.compile(
    r"[-+]?nan(\(\w*\))?|-?1\.#\w+|"
    r"none|missing|failed|error|n\.a\.|\\n|[-–—.?]+|\*+|#[a-z/0]+[!?]?",
    re.I,
)
_DRESSING = re.compile(r"""^=?"|"$|^'|[$€£¥\u200b]|\s""")
_NUMBER = (
    r"[-+]?(([1-9]\d?\d?({thousands}\d\d\d?)*{thousands}\d\d\d|\d+)({mark}\d*)?|{mark}\d+)"
    r"([eEdD][-+]?\d+)?%?"
)
_PATTERNS = {
    mark: re.compile(_NUMBER.format(mark=f"[{mark}]", thousands=f"[{other}'’]"))
    for mark, other in (".,", ",.")
}
_DAY_OR_MONTH = re.compile(r"\d\d?([-/.])\d\d?\1\d\d")


class CellError(ValueError):
    """A cell that cannot be read. `line` is its line in the file."""

    def __init__(self, line: int, text: str, cause: str) -> None:
        super().__init__(f"{text!r} {cause}")
        self.line = line


def _bare(text: str) -> str:
    """A number without the currency, spaces and signs of a spreadsheet."""
    text = _DRESSING.sub("", text).replace("−", "-").replace("–", "-")
    text = re.sub(r"^([-+]?\d*\.\d+)([-+]\d{3})$", r"\1e\2", text)  # Fortran drops the E here.
    if negative := re.fullmatch(r"\((.+)\)|([\d.,]+)-", text):
        return f"-{negative[1] or negative[2]}"
    return text


@lru_cache(1 << 16)
def marks_that_fit(text: str) -> set[str]:
    """The decimal marks with which a cell is a number."""
    return {mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(_bare(text))}


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the cells that only one mark can read, if they agree."""
    marks = {next(iter(fit)) for text in texts if len(fit := marks_that_fit(text)) == 1}
    return marks.pop() if len(marks) == 1 else None


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANK


def read_column(texts: pd.Series, mark: str | None, insist: bool, numeric: bool) -> pd.Series:
    """`texts` are indexed by line. `mark` is the file's decimal mark, on which a user may `insist`.

    A column that is not `numeric` for sure is labels, unless most of it is numbers or dates.
    """
    if mark != "," and "_" not in "".join(texts):  # Python would read the label 1_11 as 111.
        try:
            return texts.replace("", "nan").astype(float)
        except ValueError:
            pass
    filled = texts[[not (is_blank(x) or _NO_NUMBER.fullmatch(x)) for x in texts]]
    if len(filled) and set(filled.str.casefold()) <= {"true", "false"}:
        flags = (filled.str.casefold() == "true").reindex(texts.index)
        return flags if len(filled) == len(texts) else flags.astype(float)
    filled = _without_unit(filled)
    if not numeric and 2 * sum(bool(marks_that_fit(text)) for text in filled) < len(filled):
        if 2 * sum(bool(DATE.fullmatch(text)) for text in filled) > len(filled):
            return _dates(filled).reindex(texts.index)
        return as_labels(texts)
    mark = mark if insist else evident_mark(filled) or mark
    numbers = [_number(line, text, mark) for line, text in filled.items()]
    return pd.Series(numbers, filled.index, float).reindex(texts.index)


def _without_unit(texts: pd.Series) -> pd.Series:
    """Many numbers with one unit, as in 10.2 kN. A few, as 5 mg and 10 mg, are labels."""
    parts = texts.str.extract(r"^([-+\d.,]*\d) ?([^\W\d_]\S{0,7}|°\w?)$")
    unit = parts[1].nunique(dropna=False) == 1 and parts[0].nunique() > FEW_VALUES
    return parts[0] if unit and not marks_that_fit(texts.iloc[0]) else texts


def as_labels(texts: pd.Series) -> pd.Series:
    return texts.map({text: np.nan if is_blank(text) else tidy(text) for text in texts.unique()})


def _number(line: int, text: str, mark: str | None) -> float:
    bare, fit = _bare(text), marks_that_fit(text)
    if bare.casefold().lstrip("+-") in ("inf", "infinity"):
        return float(bare)
    if mark is None and len(fit) == 2 and "," in bare:
        raise CellError(
            line, text, "may have a decimal comma or thousands. Pass --decimal , or --decimal ."
        )
    if (mark := mark or ".") not in fit:
        raise CellError(
            line,
            text,
            f"is no number with the decimal mark {mark!r}. Correct it, or leave it empty.",
        )
    digits = re.sub(rf"[^-+\deE{mark}]", "", re.sub("[dD]", "e", bare)).replace(",", ".")
    return float(digits) / (100 if bare.endswith("%") else 1)


def _dates(texts: pd.Series) -> pd.Series:
    """Day and month may stand in either order, if only one order reads every cell."""
    if not _DAY_OR_MONTH.match(texts.iloc[0]):
        readings = [pd.to_datetime(texts, format="mixed", errors="coerce", utc=True)]
    else:
        parts = texts.str.extract(r"^(\d\d?)[-/.](\d\d?)[-/.](\d+)(.*)")
        year = parts[2].where(parts[2].str.len() > 2, "20" + parts[2])
        readings = [
            pd.to_datetime(
                year + "-" + parts[month].str.zfill(2) + "-" + parts[day].str.zfill(2) + parts[3],
                format="mixed", yearfirst=True, errors="coerce", utc=True,
            ).where(pd.to_numeric(parts[month]) <= 12)
            for day, month in ((0, 1), (1, 0))
        ]  # fmt: skip
    whole = [dates for dates in readings if dates.notna().all()]
    if len(whole) == 1 or (whole and whole[0].equals(whole[1])):
        return whole[0].dt.tz_localize(None)
    best = min(readings, key=lambda dates: dates.isna().sum())
    line = texts.index[np.argmax(whole[0] != whole[1] if whole else best.isna())]
    cause = "may have the day or the month first" if whole else "is no date"
    raise CellError(line, texts[line], f"{cause}. Write the dates as 2024-02-01.")
