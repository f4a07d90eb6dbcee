"""The table in a file: its header, its rows of data, and what was left out to find them."""

import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import listing
from ..messages import nearest, note, ranges
from ..printing import FORMULA_STARTS
from .cells import CellError, as_labels, evident_mark, is_blank, marks_that_fit, read_column
from .grids import Grid, text_grid, workbook_grids
from .text import check_size, label, read_bytes, tidy

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_HEADER_WITHIN = 100  # The header is looked for in this many rows.
_INDEX = re.compile(
    r"|Unnamed: 0(\.\d+)?|index|level_0|row\.?names|(row|run)([ _]?(id|no))?|id|#|\.\.\.1", re.I
)
_SUMMARY = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|somme|gesamt|mean|average|avg|count|min|"
    r"max|minimum|maximum|median|sd|"
    r"(std?|standard)[ .]*(dev|deviation|err|error)?|var|variance)\W*",
    re.I,
)
_SUBTOTAL = re.compile(r"sub-?total|zwischensumme|sous-total", re.I)


class Form(NamedTuple):
    """What the user said of a file's form. The rest is detected."""

    separator: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None


@dataclass
class Sheet:
    """`cells` has text, indexed by line; only Parquet's are `typed`. `left_out` is for the user."""

    source: str
    form: str
    cells: pd.DataFrame
    decimal: str | None = None
    typed: bool = False
    left_out: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return list(self.cells.columns)

    def column(self, name: str) -> str | None:
        """The column of that name, or the only one that differs from it in case or spaces."""
        alike = [x for x in self.names if _folded(x) == _folded(name)]
        return name if name in self.names else alike[0] if len(alike) == 1 else None

    def find(self, names: Sequence[str], argument: str) -> list[str]:
        """Some columns. Names may also come joined by commas."""
        split = [x for name in names for x in ([name] if self.column(name) else name.split(","))]
        if unknown := [name for name in split if self.column(name) is None]:
            raise ValueError(
                f"{argument} needs the column {unknown[0]!r}, which {self.source} lacks (read as "
                f"{self.form}). {nearest(unknown[0], self.names)}"
            )
        return list(dict.fromkeys(self.column(name) or "" for name in split))

    def saved_index(self, but: Collection[str | None]) -> list[str]:
        """The first columns, if they only number the rows."""
        columns = []
        for name, cells in self.cells.iloc[:, :2].items():
            texts = cells.astype(str)
            numbers_rows = texts.str.fullmatch(r"\d+").all() and (cells.is_unique or ":" in name)
            if (
                name not in but
                and _INDEX.fullmatch(name)
                and (numbers_rows if name else _names_rows(texts))
            ):
                self.left_out.append(f"the column {name!r}, which numbers the rows")
                columns.append(name)
        return columns

    def frame(
        self, names: list[str], labels: Collection[str | None] = (), numbers: Collection[str] = ()
    ) -> pd.DataFrame:
        """Some columns with their values. Those in `labels` stay text."""
        if self.typed:
            return self.cells[names]
        mark = self.decimal or evident_mark(self.cells[names].head(1000).to_numpy().ravel())
        self.form += ", with decimal commas" * (mark == ",")
        columns = {}
        for name in names:
            try:
                columns[name] = (
                    as_labels(self.cells[name])
                    if name in labels
                    else read_column(self.cells[name], mark, bool(self.decimal), name in numbers)
                )
            except CellError as error:
                hint = " If the column holds labels, name it in --categorical; or in --exclude."
                raise ValueError(
                    f"{self.source}, line {error.line}, column {name!r}: {error}"
                    f"{hint * (name not in numbers)}"
                ) from None
        return pd.DataFrame(columns)

    def refuse_missing(self, frame: pd.DataFrame) -> None:
        empty = frame.isna() | frame.isin([np.inf, -np.inf])
        if empty.any(axis=None):
            raise ValueError(
                f"{self.source} has no value for {listing(frame.columns[empty.any()])} in line "
                f"{ranges(frame.index[empty.any(axis=1)].tolist())}. Fill them in, or pass "
                "--missing drop to leave out those rows, or --missing keep to count an empty cell "
                "as a value of its own."
            )

    def describe(self) -> None:
        rows, columns = self.cells.shape
        more = f" Left out: {'; '.join(self.left_out)}." * bool(self.left_out)
        note(f"Read {self.source} as {self.form}: {rows:,} rows of {columns:,} columns.{more}")


def read_sheet(path: str, wanted: Sequence[str], form: Form) -> Sheet:
    """The table whose header has one of the `wanted` names, or else the likeliest one."""
    content, source = read_bytes(path), label(path)
    if content.startswith(b"PAR1"):
        return Sheet(source, "Parquet", _parquet(content, source), typed=True)
    grids = (
        workbook_grids(content, source, form.sheet)
        if content.startswith(_WORKBOOKS)
        else [text_grid(content, source, form.separator, form.encoding)]
    )
    anchors, first = {_folded(x) for name in wanted for x in (name, *name.split(","))}, None
    for grid in grids:
        first = first or (grid if grid.rows else None)
        head = list(grid.rows.items())[:_HEADER_WITHIN]
        if lines := [
            line for line, row in head if anchors & set(map(_folded, row)) and _is_wide(row, grid)
        ]:
            return _table(grid, lines[0], source, form.decimal)
    if first is None:
        raise ValueError(f"{source} has no cells with anything in them.")
    line = next(line for line, row in first.rows.items() if _is_wide(row, first))
    if all(marks_that_fit(cell) for cell in first.rows[line] if cell):
        raise ValueError(
            f"{source} starts with numbers. Put the columns' names in a row above them."
        )
    return _table(first, line, source, form.decimal)


def _is_wide(row: list[str], grid: Grid) -> bool:
    """Whether a row fills about as many cells as most do, which a title does not."""
    rows = list(grid.rows.values())[: 2 * _HEADER_WITHIN]
    usual = Counter(sum(map(bool, cells)) for cells in rows).most_common(1)[0][0]
    return sum(map(bool, row)) >= max(usual - 1, min(usual, 2))


def _names_rows(cells: Iterable[str]) -> bool:
    """Row names are whole numbers or text. A column of other numbers is data."""
    return all(text.isdigit() or not marks_that_fit(text) for text in cells)


def _folded(name: str) -> str:
    return _clean(name).casefold()


def _clean(name: str) -> str:
    """A name without line breaks, a comment's sign, or the apostrophe that marks it as text."""
    name = tidy(name)
    return (
        name[1:]
        if name[:1] == "'" and name[1:].startswith(FORMULA_STARTS)
        else name.removeprefix("# ")
    )


def _table(grid: Grid, header: int, source: str, decimal: str | None) -> Sheet:
    top = grid.rows[header]
    names = [_clean(name) for name in top[top[0] == "#" and "spaces" in grid.form :]]
    left_out = {"above the header": [line for line in grid.rows if line < header]}
    rows = {line: row for line, row in grid.rows.items() if line > header}
    left_out["the header again"] = [line for line, row in rows.items() if row == top]
    left_out["comments"] = [
        line for line, row in rows.items() if re.match("# |#$|//", row[0]) and row != top
    ]
    for line in (*left_out["the header again"], *left_out["comments"]):
        del rows[line]
    if not rows:
        raise ValueError(f"{source} has no rows below its header, which is in line {header}.")
    usual = Counter(map(len, rows.values())).most_common(1)[0][0]
    firsts = {row[0] for row in rows.values()}
    named_rows = len(firsts) == len(rows) and _names_rows(firsts) and "commas" not in grid.form
    if usual == len(names) + 1 and named_rows and any(row[-1] for row in rows.values()):
        names.insert(0, "")  # R's write.table gives its row names no header.
    width = len(names)
    if long := [line for line, row in rows.items() if any(row[width:])]:
        raise ValueError(
            f"{source}, line {long[0]}, has {len(rows[long[0]])} cells under {width} names "
            f"(read as {grid.form}). Put quotation marks around a cell that holds the separator, "
            "as a number with a decimal comma may, or name every column."
        )
    padded = [row if len(row) == width else (row + [""] * width)[:width] for row in rows.values()]
    cells = pd.DataFrame(padded, list(rows), names, dtype=object)
    cells = cells.loc[:, (cells.columns != "") | (cells != "").any().to_numpy()]
    if twice := sorted(set(cells.columns[cells.columns.duplicated()])):
        raise ValueError(
            f"{source}, line {header}, has the name {twice[0]!r} for two columns. Rename one."
        )
    left_out |= _not_data(cells)
    cells = cells.drop([line for lines in left_out.values() for line in lines if line in rows])
    short = [line for line in cells.index if len(rows[line]) < min(usual, width)]
    if short and "spaces" in grid.form:  # Nothing shows which of the cells is lacking.
        raise ValueError(f"{source}, line {short[0]}, has too few cells. Write NA for none.")
    notes = [f"{what} (line {ranges(lines)})" for what, lines in left_out.items() if lines]
    return Sheet(source, grid.form, cells, decimal, left_out=notes)


def _not_data(cells: pd.DataFrame) -> dict[str, list[int]]:
    """The lines of units below the header, and of totals and notes below the data."""
    ends = pd.concat([cells.iloc[:40], cells.iloc[40:].tail(40)])
    is_number = ends.map(lambda text: bool(marks_that_fit(text)))
    numeric = is_number.mean().to_numpy() > 0.5
    if not numeric.any() or len(cells) < 4:
        return {}
    words = ~is_number.loc[:, numeric] & ~ends.loc[:, numeric].map(is_blank)
    no_numbers = ~is_number.loc[:, numeric].any(axis=1)
    lines: dict[str, list[int]] = {"units": [], "subtotals": [], "totals": [], "notes": []}
    if no_numbers.iloc[0] and words.iloc[0].any():
        lines["units"].append(cells.index[0])
    labels = cells.loc[:, ~numeric] if (~numeric).any() else cells.iloc[:, :1]
    for _, column in labels.items():
        subtotals = [text for text in column.unique() if _SUBTOTAL.match(text)]
        lines["subtotals"] += column.index[column.isin(subtotals)].tolist()
    for line in ends.index[:-8:-1]:
        row = ends.loc[line]
        labelled = any(
            _SUMMARY.fullmatch(text) and (cells[name] == text).sum() == 1
            for name, text in row.items()
        )
        if line in lines["subtotals"]:
            continue
        if labelled or _adds_up(cells.loc[:line, numeric].drop(lines["units"])):
            lines["totals"].insert(0, line)
        elif no_numbers[line] and (row.iloc[1:] == "").all():
            lines["notes"].insert(0, line)
        else:
            break
    return lines


def _adds_up(cells: pd.DataFrame) -> bool:
    """Whether the last row fills two or more cells, all with the sums of the other rows."""
    if len(cells) < 4 or len(cells) > 100_000:
        return False
    values = cells.apply(lambda x: pd.to_numeric(x.str.replace(",", "."), errors="coerce"))
    last, sums = values.iloc[-1].dropna(), values.iloc[:-1].sum()
    return len(last) > 1 and last.any() and np.allclose(last, sums[last.index], rtol=1e-3, atol=0)


def _parquet(content: bytes, source: str) -> pd.DataFrame:
    try:
        from pyarrow import parquet
    except ImportError:
        raise ValueError(
            f"{source} is Parquet, which needs pyarrow. Install pysensitivity with its extra "
            "parquet, or save the table as CSV."
        ) from None
    file = parquet.ParquetFile(io.BytesIO(content))
    check_size(8 * file.metadata.num_rows * file.metadata.num_columns, f"Unpacked, {source}")
    frame = file.read().to_pandas()
    frame = frame.reset_index(drop=not any(frame.index.names)).rename(columns=str)
    return frame.set_axis(range(1, len(frame) + 1))
