"""R's users often change the field `X` before `tell`: they transform it, or drop failed runs."""

from typing import Any

import numpy as np

from ..core.types import Floats
from ..errors import listing


def check_rows(X: Any, rows: int) -> None:
    """For an estimator that reads only the outputs, and finds each by its place."""
    if len(X) != rows:
        raise ValueError(
            f"x.X was changed to {len(X):,} rows, but the design has {rows:,}. Each run is known "
            "by its place, so none can be dropped or added. Put x.X back, and run any failed "
            "points again."
        )


def edited_points(X: Any, names: list[str]) -> Floats:
    """The numbers in `X`, for an estimator that reads them as well as the outputs."""
    points = np.asarray(X, dtype=np.float64)
    if points.shape[1:] != (len(names),):
        raise ValueError(
            f"x.X was changed to the shape {points.shape}, but must have one column for each of "
            f"the {len(names)} inputs. Give any further columns to the model in a copy."
        )
    if (columns := np.flatnonzero(~np.isfinite(points).all(axis=0))).size:
        raise ValueError(
            f"x.X was changed, and has missing or infinite values of "
            f"{listing(names[j] for j in columns)}. If it went through a quantile function, keep "
            "the probabilities away from 0 and 1, as binf=0.01 and bsup=0.99 do in morris."
        )
    return points
