"""Closed Sobol' indices from two replicated designs (Tissot and Prieur, 2015).

The two designs show the same combinations of levels of any one or two inputs, each equally often.
So their rows can be paired as in Pick-and-Freeze, once for each such subset, without more runs.
"""

import numpy as np

from .types import Ints


def partners(first: Ints, second: Ints) -> Ints:
    """For each row of the first design, the row of the second with the same key.

    Rows with equal keys are paired in the order in which they stand.
    """
    rows = np.empty(len(first), np.int64)
    rows[np.argsort(first, kind="stable")] = np.argsort(second, kind="stable")
    return rows
