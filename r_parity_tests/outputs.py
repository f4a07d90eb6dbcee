"""Models with outputs of every shape, in both languages, for the Sobol' and screening cases."""

from typing import Any

import numpy as np
import pandas as pd

from .models import curved
from .outcomes import Outcome


def _matrix(X: Any) -> Any:
    return np.column_stack([curved(X), curved(X, -2) ** 2, curved(X, 3)])


def _array(X: Any) -> Any:
    return np.stack([_matrix(X), np.cos(_matrix(X))], axis=2)


def _missing(X: Any) -> Any:
    y = curved(X)
    y[[len(y) // 2, -1]] = np.nan
    return y


_MATRIX = "cbind(curved(X), curved(X, -2)^2, curved(X, 3))"

MODELS = {
    "curved": ("curved", curved),
    "curved_row": ("function(x) unname(curved_row(unlist(x)))", curved),
    "offset": ("function(X) curved(X) + 20", lambda X: curved(X) + 20),
    "ignoring": ("function(X) curved(X[, -2])", lambda X: curved(np.delete(X, 1, axis=1))),
    "of a factor": (
        'function(X) X$load * (X$angle == "up") + X[, 3]',
        lambda X: X["load"] * (X["angle"] == "up") + X.iloc[:, 2],
    ),
    "missing": ("function(X) replace(curved(X), c(nrow(X) %/% 2 + 1, nrow(X)), NaN)", _missing),
    "matrix": (f"function(X) unname({_MATRIX})", _matrix),
    "named matrix": (
        f'function(X) `dimnames<-`({_MATRIX}, list(NULL, c("flow", "cost", "height")))',
        lambda X: pd.DataFrame(_matrix(X), columns=["flow", "cost", "height"]),
    ),
    "array": (f"function(X) array(c({_MATRIX}, cos({_MATRIX})), c(nrow(X), 3, 2))", _array),
}


def aligned(outcome: Outcome) -> Outcome:
    """The columns of an unnamed table are V1, V2, ... in R, and 0, 1, ... in pandas."""
    for j in range(3):
        for table in ("V", "S", "T"):
            if f"${table}${j}" in outcome:
                outcome[f"${table}$V{j + 1}"] = outcome.pop(f"${table}${j}")
    return outcome
