"""The names of the inputs in a sample, which R holds as a data frame or a matrix."""

from typing import Any

import pandas as pd

from .. import arguments


def is_named(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) and list(X.columns) != list(range(X.shape[1]))


def input_names(X: Any, argument: str = "X") -> list[str]:
    """The names of the columns of R's data frame or matrix; X1, X2, … if it has none."""
    return arguments.labels(X.columns if is_named(X) else None, argument, X.shape[1])
