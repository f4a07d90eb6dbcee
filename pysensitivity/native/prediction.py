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

PLOTTED_RUNS = 2000
"""A predictor keeps the outputs of so many runs, which is all that a plot can show."""


@dataclass(frozen=True, eq=False)
class NumericColumns:
    """Reads points whose inputs are all numbers: by name from a frame, and otherwise by place."""

    names: list[str]

    def __call__(self, X: Any) -> Floats:
        if isinstance(X, pd.Series | dict):
            X = pd.DataFrame({name: np.atleast_1d(x) for name, x in X.items()})
        if isinstance(X, pd.DataFrame):
            X, default = X.rename(columns=str), arguments.labels(None, "names", len(self.names))
            if not (lacking := [name for name in self.names if name not in X]):
                X = X[self.names]
            elif self.names != default and not all(x.isdigit() for x in X):
                raise ValueError(
                    f"X lacks the columns {listing(lacking)}. Name its columns as the inputs are "
                    "named, or pass X.to_numpy() to match them by position."
                )
        points = np.atleast_2d(arguments.numbers(X, "X"))
        if points.ndim != 2 or points.shape[1] != len(self.names) or not len(points):
            raise ValueError(
                f"X must have shape (points, {len(self.names)}), with a column for each input; got "
                f"shape {np.shape(X)}."
            )
        return points


@dataclass(frozen=True, eq=False)
class Predictor:
    """The outputs are `offset` plus the `functions` times the `loadings` (functions, outputs).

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
