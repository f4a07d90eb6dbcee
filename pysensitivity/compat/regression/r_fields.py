"""What the results of R's regression functions share, when they are read and compared."""

from typing import Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.types import Floats
from ..objects.fields import as_vector
from ..results import Parting

OTHER_DATA = (
    Parting("X", "The samples differ, so the data, the seeds or the samplers differ."),
    Parting("y", "X is the same, so the outputs or the models differ."),
)


def as_response(y: Any) -> Floats:
    """R keeps a factor `y` as it came. Here it is what the logistic fit made of it."""
    if isinstance(y, pd.Categorical):
        return (y.codes > y.codes.min()).astype(np.float64)
    return as_vector(y)


def is_named(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) and list(X.columns) != list(range(X.shape[1]))


def input_names(X: Any, argument: str = "X") -> list[str]:
    """The names of the columns of R's data frame or matrix; X1, X2, … if it has none."""
    return arguments.labels(X.columns if is_named(X) else None, argument, X.shape[1])
