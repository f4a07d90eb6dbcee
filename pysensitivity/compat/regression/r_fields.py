"""What the results of R's regression functions share, when they are read and compared."""

from typing import Any

import numpy as np
import pandas as pd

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
