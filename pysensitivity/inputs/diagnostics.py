"""Warnings about samples that are valid, but probably not what the user meant."""

import re
from typing import Any

import numpy as np

from .. import arguments
from ..core.types import Bools, Floats, Ints
from ..errors import listing, warn
from .table import Table
from .text import FEW_VALUES

_SAVED_INDEX = re.compile(r"Unnamed: 0(\.\d+)?|index|level_0|id|row\.?names|", re.IGNORECASE)
_ENOUGH_ROWS = 20  # fewer rows are distinct or consecutive by chance
_SPREAD_RATIO = 100


def distinct_counts(table: Table) -> Ints:
    return np.array([len(np.unique(column)) for column in table.values.T])


def few_valued(table: Table, distinct: Ints) -> Bools:
    """The columns that repeat a handful of values."""
    return (distinct > 1) & (distinct <= FEW_VALUES) & (4 * distinct <= len(table.values))


def warn_of_useless_columns(table: Table, distinct: Ints, y: Floats) -> None:
    """Identifiers, constants and the output itself."""
    n = len(table.values)
    for name, kind, count, column in zip(
        table.names, table.kinds, distinct, table.values.T, strict=True
    ):
        if count == 1:
            warn(f"Column {name!r} of X is constant, so its true effect is 0. Drop it.")
        elif kind == "real" and any(_same(column, output) for output in y.T):
            warn(
                f"Column {name!r} of X is the output itself, and takes a share that belongs to the "
                "real inputs. Drop it."
            )
        elif count == n >= _ENOUGH_ROWS and (kind != "real" or _numbers_rows(name, column)):
            warn(
                f"Column {name!r} of X looks like an identifier or a saved row index: it differs "
                "in every row. It is treated as an input, and disturbs the neighbours. Drop it, or "
                "read the file with index_col=0."
            )


def _same(column: Floats, output: Floats) -> bool:
    return bool(np.abs(column - output).max() <= 1e-6 * np.ptp(output))


def _numbers_rows(name: str, column: Floats) -> bool:
    whole = bool((column == column.round()).all())
    return whole and (bool(_SAVED_INDEX.fullmatch(name)) or np.ptp(column) == len(column) - 1)


def warn_of_counting_from_one(table: Table, distinct: Ints, columns: Any, name: str) -> None:
    """A position that points one past a column with few values, at a column with many."""
    n = len(table.values)
    for j in (int(item) for item in arguments.as_list(columns) if not isinstance(item, str)):
        few = max(FEW_VALUES, distinct[j] // 20)
        if j > 0 and distinct[j] > min(n / 2, 50) and distinct[j - 1] <= min(few, distinct[j] / 3):
            warn(
                f"{name} has the position {j}, which is {table.names[j]!r}, with {distinct[j]} "
                f"distinct values in {n} rows, while {table.names[j - 1]!r} before it has only "
                f"{distinct[j - 1]}. Positions count from 0 here, and from 1 in R: subtract 1, or "
                "use column names."
            )


def warn_of_unequal_spreads(table: Table, real: Bools, remedy: str) -> None:
    """Unscaled columns that another one drowns."""
    spread = np.where(real & (np.ptp(table.values, axis=0) > 0), table.values.std(axis=0), 0)
    drowned = (spread > 0) & (spread * _SPREAD_RATIO < spread.max())
    if drowned.any():
        warn(
            f"The spread of {listing(table.pick(drowned))} is up to "
            f"{spread.max() / spread[drowned].min():,.0f} times smaller than that of "
            f"{table.names[spread.argmax()]!r}. Distances are not scaled, so beside it they hardly "
            f"affect the neighbours. {remedy}"
        )
