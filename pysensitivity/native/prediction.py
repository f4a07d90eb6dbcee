"""A fit that a result keeps, to predict the outputs at new points."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import arguments
from ..core.fitting.learners import Function
from ..core.types import Floats
from ..errors import listing
from ..validation.columns import as_frame

PLOTTED_RUNS = 2000
"""A predictor keeps the outputs of so many runs, which is all that a plot can show."""


@dataclass(frozen=True, eq=False)
class NumericColumns:
    """Reads points whose inputs are all numbers."""

    names: list[str]

    def __call__(self, X: Any) -> Floats:
        return arguments.numbers(named_columns(X, self.names), "X")


def named_columns(X: Any, names: list[str]) -> pd.DataFrame:
    """Points, or one point, with a column for each input: by name if they have names."""
    if isinstance(X, pd.Series | dict):
        X = pd.DataFrame({name: np.atleast_1d(x) for name, x in X.items()})
    frame = as_frame(
        [X] if isinstance(X, list | tuple | np.ndarray) and np.ndim(X) == 1 else X, "X"
    )
    frame = frame.rename(columns=str)
    if not (lacking := [name for name in names if name not in frame]):
        frame = frame[names]
    elif names != arguments.labels(None, "", len(names)) and not all(map(str.isdigit, frame)):
        raise ValueError(
            f"X lacks the columns {listing(lacking)}. Name its columns as the inputs are named, or "
            "pass X.to_numpy() to match them by position."
        )
    if frame.shape[1] != len(names) or not len(frame):
        raise ValueError(
            f"X must have shape (points, {len(names)}), with a column for each input; got shape "
            f"{frame.shape}."
        )
    return frame


@dataclass(frozen=True, eq=False)
class Predictor:
    """The outputs are `offset` plus the columns of the `functions` times the `loadings`.

    `reader` turns a user's points into those that the functions take. `observed` has the outputs of
    some runs, and `out_of_fold` their predictions by fits that had not seen them.
    """

    reader: Callable[[Any], Floats]
    functions: list[Function]
    loadings: Floats
    offset: Floats
    observed: Floats
    out_of_fold: Floats

    def __call__(self, X: Any) -> Floats:
        points = self.reader(X)
        return np.column_stack([f(points) for f in self.functions]) @ self.loadings + self.offset
