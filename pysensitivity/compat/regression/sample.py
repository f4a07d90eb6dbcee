"""The output of a regression, and the ranks of its sample."""

from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd

from ...core.types import Floats
from ...errors import listing, warn
from ...validation.columns import as_frame
from ...validation.outputs import sample_outputs
from ...validation.table import Table
from ..base.fields import Field, as_vector


def read_response(y: Any, table: Table, logistic: bool) -> Floats:
    """The output. For a logistic fit it lies from 0 to 1, and may come as categories."""
    if not logistic:
        return sample_outputs(y, "y", table).plain()
    values = sample_outputs(_classes_as_numbers(y), "y", table).plain()
    if values.min() < 0 or values.max() > 1:
        raise ValueError(
            f"With logistic=True, y must lie from 0 to 1; it goes from {values.min():g} to "
            f"{values.max():g}. Pass the event as True and False, such as y > threshold."
        )
    if ((values > 0) & (values < 1)).any():
        warn(
            "With logistic=True, y has values between 0 and 1, which are fitted as proportions of "
            "equal weight. For an event, pass True and False; for a quantity, logistic=False."
        )
    return values


def _classes_as_numbers(y: Any) -> Any:
    """Categories as R's logistic fit reads them: 0 for the first that occurs, 1 for all others."""
    if y is None or np.isscalar(y) or (frame := as_frame(y, "y")).shape[1] != 1:
        return y
    if not isinstance(frame.dtypes.iloc[0], pd.CategoricalDtype):
        return y
    classes = frame.iloc[:, 0].cat.remove_unused_categories().cat
    if len(levels := classes.categories) > 2:
        warn(
            f"y has {len(levels)} categories, but a logistic fit knows two: {listing(levels[:1])} "
            "counts as 0 and all others as 1, as in R. To choose the event, pass y == category."
        )
    numbers = classes.codes.clip(upper=1).where(classes.codes >= 0)
    return numbers if isinstance(y, pd.Series | pd.DataFrame) else numbers.to_numpy()


def average_ranks(values: Floats) -> Floats:
    """The ranks within each column, from 1. Equal values share the mean of their ranks."""
    return pd.DataFrame(values).rank().to_numpy()


def _as_response(y: Any) -> Floats:
    """R keeps a factor `y` as it came. Here it is what the logistic fit made of it."""
    return as_vector(y.codes > y.codes.min() if isinstance(y, pd.Categorical) else y)


Response: TypeAlias = Annotated[Floats, Field(_as_response)]


def with_finite_ends(data: Any) -> Any:
    """An array or a pandas object with the same ranks, in which no value is infinite."""
    if isinstance(data, pd.DataFrame):
        infinite = np.isinf(data.select_dtypes(float)).any(axis=None)
        return data.apply(with_finite_ends) if infinite else data
    if (
        not isinstance(data, np.ndarray | pd.Series)
        or data.dtype != float
        or not np.isinf(data).any()
    ):
        return data
    finite = np.where(np.isfinite(data), data, np.nan)
    low, high = (np.nan_to_num(f.reduce(finite, axis=0)) for f in (np.fmin, np.fmax))
    step = np.maximum((high - low) / len(data), 1e-9 * np.maximum(high, -low)) + (high == low)
    return data.clip(low - step, high + step)
