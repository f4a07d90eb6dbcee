"""A text file or a workbook as rows of cells, before anything is known of their meaning."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..messages import nearest
from .text import check_size, decode

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE_LINES = 200


class Grid(NamedTuple):
    """The `rows` that are not empty, by their line in the file. `form` says how it was read."""

    rows: dict[int, list[str]]
    form: str


def text_grid(content: bytes, name: str, separator: str | None, encoding: str | None) -> Grid:
    text, encoding = decode(content, name, encoding)
    lines = text.split("\n")
    if hint := re.fullmatch(r'"?sep=(.)"?\W*', lines[0]):  # Excel heeds such a first line.
        separator, lines[0] = separator or hint[1], ""
    separator = {"tab": "\t", r"\t": "\t", "space": " "}.get(separator or "", separator)
    if separator is None:
        sample = [line for line in lines if line.strip()][:_SAMPLE_LINES]
        separator = max(_SEPARATORS, key=lambda candidate: _agreement(sample, candidate))
    if len(separator) != 1:
        raise ValueError(f"--separator must be one character, or the word tab; got {separator!r}.")
    reader, rows, start = _reader(lines, separator), {}, 1
    try:
        for cells in reader:
            if reader.line_num > start and _swallows_rows(cells, separator):
                raise csv.Error
            if any(stripped := [cell.strip() for cell in cells]):
                rows[start] = stripped
            start = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"{name}, line {start}: a quotation mark opens a cell and never closes it. Remove it."
        ) from None
    return Grid(
        rows, f"{encoding} text, separated by {_SEPARATORS.get(separator, repr(separator))}"
    )


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines has a separator in each, as rows do and remarks seldom."""
    parts = (cell.strip().split("\n") for cell in cells if "\n" in cell)
    return separator != " " and any(all(separator in line for line in lines) for lines in parts)


def _reader(lines: list[str], separator: str) -> Any:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    return csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _agreement(lines: list[str], separator: str) -> int:
    """How many lines have the commonest number of cells, if that is more than one."""
    try:
        widths = Counter(len(cells) for cells in _reader(lines, separator))
    except csv.Error:
        return 0
    width, count = widths.most_common(1)[0] if widths else (0, 0)
    # A decimal comma can split the rows evenly too, so a comma must do clearly better.
    return 0 if width < 2 else count - 3 * (separator in ", ") * (count > 6)


def workbook_grids(content: bytes, name: str, sheet: str | None) -> Iterator[Grid]:
    """The named sheet of an Excel or OpenDocument file, or each in turn."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):  # A small archive can unpack to any size.
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            check_size(sum(member.file_size for member in members), f"Unpacked, {name}")
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None and sheet not in book.sheet_names:
            raise ValueError(f"{name} has no sheet {sheet!r}. {nearest(sheet, book.sheet_names)}")
        for title in book.sheet_names if sheet is None else [sheet]:
            cells = book.get_sheet_by_name(title)
            check_size(8 * cells.height * cells.width, f"The sheet {title!r} of {name}")
            texts = (list(map(_as_text, row)) for row in cells.to_python(skip_empty_area=False))
            rows = {line: row for line, row in enumerate(texts, 1) if any(row)}
            yield Grid(rows, f"the sheet {title!r} of {len(book.sheet_names)}")
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(
            f"{name} cannot be read as a workbook ({error}). If it is an archive, unpack it; if it "
            "has a password, save it without."
        ) from None


def _as_text(cell: Any) -> str:
    """A workbook holds every number as a float, but the label 3 should not read 3.0."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()
