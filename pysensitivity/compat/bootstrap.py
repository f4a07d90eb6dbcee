"""The table of bias, error and "basic" interval that R makes of resampled estimates."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..core.types import Floats


def basic_intervals(
    original: Floats, replicas: Floats, conf: float, names: list[str]
) -> pd.DataFrame:
    """One row for each estimate; `replicas` has one row for each resample."""
    mean = replicas.mean(axis=0)
    ordered = np.sort(replicas, axis=0)
    # R gives no interval for an estimate that never moves.
    moves = (np.abs(replicas - mean) >= np.minimum(1e-8, mean / 1e6)).any(axis=0)
    low, high = (
        np.where(moves, 2 * original - _quantile(ordered, (1 + side * conf) / 2), np.nan)
        for side in (1, -1)
    )
    columns = {
        "original": original,
        "bias": mean - original,
        "std. error": replicas.std(axis=0, ddof=1),
        "min. c.i.": low,
        "max. c.i.": high,
    }
    return pd.DataFrame(columns, index=names)


def _quantile(ordered: Floats, level: float) -> Floats:
    """The (R + 1)·level-th of R ordered values, interpolated on the normal scale."""
    n = len(ordered)
    scores = ndtri(np.arange(1, n + 1) / (n + 1))
    return np.array([np.interp(ndtri(level), scores, column) for column in ordered.T])
