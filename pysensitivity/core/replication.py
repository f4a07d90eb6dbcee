"""Closed Sobol' indices from two replicated designs (Tissot and Prieur, 2015).

The two designs show the same combinations of levels of any one or two inputs, each equally often.
So their rows can be paired as in Pick-and-Freeze, once for each such subset, without more runs.
"""

import numpy as np

from .types import Floats, Ints


def partners(first: Ints, second: Ints) -> Ints:
    """For each row of the first design, the row of the second with the same key.

    Rows with equal keys are paired in the order in which they stand.
    """
    found = np.empty(len(first), np.int64)
    found[np.argsort(first, kind="stable")] = np.argsort(second, kind="stable")
    return found


def paired_terms(a: Floats, b: Floats) -> Floats:
    """The three terms of each pair of outputs that `closed_from_means` needs, along a new axis."""
    return np.stack([a * b, (a + b) / 2, (a * a + b * b) / 2], axis=-1)


def closed_from_means(means: Floats) -> Floats:
    """(mean ab − m²)/(mean (a² + b²)/2 − m²), where m = mean (a + b)/2."""
    product, mean, square = np.moveaxis(means, -1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return (product - mean**2) / (square - mean**2)
