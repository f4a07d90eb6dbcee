"""`correlRatio`."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.terms import standardise
from ...errors import warn
from ...validation.columns import as_frame, encode


def correlRatio(X: Any, y: Any) -> float:
    """The share of a number's variance that lies between categories, with R's number.

    This is the squared correlation ratio η². Rows with a missing value are dropped.

    Parameters
    ----------
    X : array of shape (n,)
        The numbers.
    y : array of shape (n,)
        The categories, as text, numbers, True and False, or a categorical.

    Returns
    -------
    float

    References
    ----------
    Pearson (1905), On the General Theory of Skew Correlation and Non-linear Regression, Dulau.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.correlRatio([1, 3, 5, 7], ["clay", "clay", "sand", "sand"])
    0.8
    """
    numbers, labels = as_frame(X, "X"), as_frame(y, "y")
    if numbers.shape != labels.shape or numbers.shape[1] != 1:
        raise ValueError(
            f"X and y must be vectors of one length; got the shapes {numbers.shape} and "
            f"{labels.shape}. Pass one column at a time."
        )
    if isinstance(X, pd.Series) and isinstance(y, pd.Series) and not X.index.equals(y.index):
        raise ValueError(
            "The pandas indexes of X and y disagree. Match them, as y.loc[X.index] does."
        )
    column, codes = encode(numbers.iloc[:, 0], "X", labels=True), labels.iloc[:, 0].factorize()[0]
    if column.kind in ("text", "factor") or np.isinf(column.values).any():
        raise ValueError("X must hold finite numbers. The categories are the second argument, y.")
    known = (codes >= 0) & ~np.isnan(column.values)
    values, (_, codes, sizes) = column.values[known], np.unique(codes[known], False, True, True)
    if len(sizes) < 2 or not np.ptp(values):
        raise ValueError("X and y must each take at least 2 values, in rows that have both.")
    if len(sizes) > max(len(values) / 2, 10):
        warn(
            f"y has {len(sizes):,} categories in {len(values):,} rows, so chance alone makes the "
            "ratio large. X is the numbers and y the categories: swap them, or merge categories."
        )
    centred = standardise(values)[0]
    return float(np.sum(np.square(np.bincount(codes, centred)) / sizes) / (centred @ centred))
