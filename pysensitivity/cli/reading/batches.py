"""A file of a simulator's outputs, checked against the design."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import listing
from ...native.known.design import ShapleyDesign
from ..studies import RUN
from .sheet import Form, Sheet, read_sheet

# A simulator that repeats its inputs may round them to three digits. A point of another run is
# about a standard deviation away.
_ROUNDING, _SPREAD = 5.1e-3, 0.05


def read_batch(
    path: str, design: ShapleyDesign, outputs: Sequence[str], form: Form
) -> pd.DataFrame:
    """The `outputs`, or all that the file has, indexed by the runs' numbers."""
    sheet = read_sheet(path, [RUN], form)
    if (run := sheet.column(RUN)) is None:
        raise ValueError(
            f"{sheet.source} has no column {RUN!r}, only {listing(sheet.names, 10)}. Copy it from "
            "the points, since without it nothing shows which output belongs to which run."
        )
    inputs = {column: j for j, name in enumerate(design.names) if (column := sheet.column(name))}
    others = [x for x in sheet.names if x not in {run, *inputs, *sheet.saved_index(but=[run])}]
    if len(outputs) == len(others) == 1 and outputs[0] == "y":  # Python does not name one output.
        columns = others
    elif not (columns := sheet.find(outputs, "The study") or others):
        raise ValueError(
            f"{sheet.source} has only {RUN!r} and the inputs. Add a column for each output."
        )
    wanted = [run, *inputs, *columns]
    try:
        frame = sheet.frame(wanted, numbers=wanted)
    except ValueError as error:
        raise ValueError(
            f"{error}{' Or name the outputs with --output.' * (not outputs)}"
        ) from None
    sheet.describe()
    runs = frame[run].to_numpy(float)
    if (unknown := np.flatnonzero(~np.isin(runs, np.arange(design.cost) + 1))).size:
        line = frame.index[unknown[0]]
        raise ValueError(
            f"{sheet.source}, line {line}: the run {sheet.cells[run][line]!r} is unknown. The "
            f"study has the runs 1 to {design.cost:,}. Check that the file is of this study. "
            "Nothing was saved."
        )
    runs = runs.astype(np.int64)
    _check_inputs(sheet, frame[list(inputs)], runs, design.X[:, list(inputs.values())])
    names = list(outputs) if len(outputs) == len(columns) else columns
    return frame[columns].set_axis(runs).set_axis(names, axis=1)


def _check_inputs(sheet: Sheet, given: pd.DataFrame, runs: np.ndarray, X: np.ndarray) -> None:
    points = X[runs - 1]
    allowed = np.maximum(_ROUNDING * np.abs(points), _SPREAD * X.std(axis=0))
    for i, j in np.argwhere(np.abs(given.to_numpy(float) - points) > allowed)[:1]:
        raise ValueError(
            f"{sheet.source}, line {given.index[i]}: run {runs[i]} has {given.columns[j]!r} = "
            f"{given.iloc[i, j]:.6g}, but in the design it is {points[i, j]:.6g}. The runs' "
            "numbers are mixed up, or the file is of another study. Nothing was saved."
        )
