"""Warnings about outputs that cannot be what the Sobol' or screening design was meant to get."""

import numpy as np
import pandas as pd

from ..core.types import Floats, Ints
from ..errors import listing, warn

MOST_PAIRS = 2000
"""More pairs of runs than this would cost time, and add nothing to the verdict."""

_FEWEST_PAIRS = 1000  # With fewer, a model of strong interactions cannot be told from noise.
_CHANCE = 3.5  # By chance, a correlation of m pairs is seldom above this many times 1 / √m.
_MOST_EXTREMES, _RUNS_PER_EXTREME, _THEIR_SHARE = 10, 50, 0.97


def warn_of_suspect_outputs(y: Floats, first: Ints, second: Ints) -> None:
    """Check `y`, runs by outputs, with one warning at most.

    The runs `first[g, i]` and `second[g, i]` share inputs, and each g is one way of sharing them.
    """
    y = np.where(np.isnan(y), np.nanmedian(y, axis=0), y) if np.isnan(y).any() else y
    y = y[:, np.ptp(y, axis=0) > 0]
    some = y.T[:: max(1, y.shape[1] // 4)]  # Among very many outputs, one would pass by chance.
    if (rows := _extreme_rows(y)).size:
        warn(
            f"Nearly all the variance of y comes from {len(rows)} of its {len(y):,} rows: "
            f"{listing(rows, 10)} (counted from 0), so the indices rest on those alone. If they "
            "are codes for failed runs, such as -9999, correct them. Otherwise use more runs, or "
            "study log y."
        )
    elif first.shape[1] >= _FEWEST_PAIRS and not any(_alike(x[first], x[second]) for x in some):
        warn(
            "Runs that share inputs have outputs no more alike than any others, so the indices "
            "measure only noise. Check that y is in the order of the rows of this very x.X (file "
            "names sort as run1, run10, run2), and that the model is not mostly random."
        )


def warn_of_suspect_path(y: Floats, length: int) -> None:
    """The same, where the design is paths of `length` runs, each run close to the one before."""
    starts = np.flatnonzero(np.arange(1, len(y) + 1) % length)
    first = starts[None, :: max(1, len(starts) // MOST_PAIRS) | 1]
    warn_of_suspect_outputs(y, first, first + 1)


def rank_correlations(columns: Floats) -> Floats:
    """Spearman's correlation of each pair of columns, which is 0 if one is constant."""
    ranks = pd.DataFrame(columns).rank().to_numpy() - (len(columns) + 1) / 2
    units = ranks / np.maximum(np.linalg.norm(ranks, axis=0), np.finfo(np.float64).tiny)
    return units.T @ units


def _extreme_rows(y: Floats) -> Ints:
    """The few rows that hold nearly all the variance, if they do so for half the outputs or more.

    One output of many may well be almost constant, as the first step of a trajectory is.
    """
    most, found = min(_MOST_EXTREMES, len(y) // _RUNS_PER_EXTREME), []
    for values in y.T if most else ():
        deviations = values - np.median(values[:1001])
        squares = np.square(deviations / np.abs(deviations).max())
        top = np.argpartition(squares, -most)[-most:]
        top = top[np.argsort(-squares[top])]
        if (enough := np.cumsum(squares[top]) >= _THEIR_SHARE * squares.sum()).any():
            found.append(top[: enough.argmax() + 1])
    return np.sort(found[0]) if found and 2 * len(found) >= y.shape[1] else np.empty(0, np.int64)


def _alike(s: Floats, t: Floats) -> bool:
    """Whether the outputs of any group of pairs are related, in value or in size.

    Sizes count because a product of centred inputs keeps only its size when one input changes.
    """
    middle, chance = np.median(s[0]), _CHANCE / np.sqrt(s.shape[1])
    return any(
        abs(rank_correlations(f(np.column_stack([a, b]) - middle))[0, 1]) > chance
        for f in (np.positive, np.abs)
        for a, b in zip(s, t, strict=True)
    )
