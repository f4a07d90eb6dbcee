"""Running a model on a large design itself, where a copy would double the memory."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np
import pandas as pd

from ...core.types import Floats
from ...validation.models import Model
from ...validation.running import one_call

_LEAST_VALUES = 1 << 23  # A copy of fewer takes less than 70 MB.


def is_large(rows: int, columns: int) -> bool:
    return rows * columns >= _LEAST_VALUES


def lent(
    model: Model, X: Floats | pd.DataFrame, refill: Callable[[Floats], None]
) -> Generator[Any, None, None]:
    """Batches that share the floats of `X`, which `refill` writes again however the runs end.

    The model may change its points, as it may change a copy.
    """
    values = np.asarray(X)
    values.setflags(write=True)  # pandas hands out a read-only view.
    points: Any = X[:]
    if isinstance(X, pd.DataFrame):
        points = pd.DataFrame(values, X.index, X.columns.copy(), copy=False)
    try:
        yield from one_call(model, points)
    finally:
        refill(values)
