"""R's two ways to resample rows, and its table of bias, error and "basic" interval."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .. import arguments
from ..core.types import Floats, Ints
from ..errors import warn
from ..r.stream import current
from ..validation.limits import amount, check_memory

COLUMNS = ("original", "bias", "std. error", "min. c.i.", "max. c.i.")

_DRAWN_AT_ONCE = 1 << 17  # So many positions stay in the processor's cache.
_COUNTED_AT_ONCE = 1 << 18
_BYTES_PER_ESTIMATE = 32


def read_nboot(nboot: Any, rows: int = 0, estimates: int = 0) -> int:
    """0, or a number of resamples for which `rows` positions and the `estimates` fit in memory."""
    if (count := 0 if nboot is None else arguments.count(nboot, "nboot", 0)) == 1:
        raise ValueError("nboot must be 0, or 2 or more: one resample has no spread. Try 100.")
    check_resamples(count, rows, estimates)
    return count


def check_resamples(nboot: int, rows: int, estimates: int) -> None:
    each = rows * np.min_scalar_type(rows).itemsize + _BYTES_PER_ESTIMATE * estimates
    check_memory(nboot * each, f"nboot={amount(nboot)} resamples", "Lower nboot.")


def resamples(n: int, nboot: int) -> Ints:
    """The rows of each resample with replacement: shape (nboot, n). R fills it by column."""
    rows, step = np.empty((nboot, n), np.min_scalar_type(n)), max(1, _DRAWN_AT_ONCE // nboot)
    for start in range(0, n, step):
        count = min(step, n - start)
        rows[:, start : start + count] = current().samples(n, nboot, count, replace=True).T
    return rows


def resample_counts(n: int, nboot: int, most: int) -> Iterator[Floats]:
    """How often each resample holds each row, in batches of at most `most` resamples."""
    rows, step = resamples(n, nboot), max(1, min(most, max(32, _COUNTED_AT_ONCE // n)))
    for start in range(0, nboot, step):
        counts = np.empty((min(step, nboot - start), n))
        for b in range(len(counts)):
            counts[b] = np.bincount(rows[start + b], minlength=n)
        yield counts


def subsamples(n: int, size: int, nboot: int) -> Iterator[Ints]:
    """The rows of each subsample without replacement. Each is drawn only when it is asked for."""
    for _ in range(nboot):
        yield current().samples(n, size)[0]


def warn_if_too_few(nboot: int, conf: float) -> None:
    if (nboot + 1) * (1 - conf) / 2 < 1 - 1e-9:
        warn(
            f"nboot={nboot} is too few for conf={conf:g}: the intervals end at the most extreme "
            f"resamples. Use nboot={round(2 / (1 - conf))} or more."
        )


def basic_intervals(
    original: Floats, replicas: Floats, conf: float, names: Sequence[str]
) -> pd.DataFrame:
    """One row for each estimate; `replicas` has one row for each resample."""
    ends = np.array([_quantiles(column, conf) for column in replicas.T])
    with np.errstate(invalid="ignore"):
        bias, error = replicas.mean(axis=0) - original, replicas.std(axis=0, ddof=1)
    columns = (original, bias, error, 2 * original - ends[:, 1], 2 * original - ends[:, 0])
    return pd.DataFrame(np.column_stack(columns), list(names), list(COLUMNS))


def less_bias(table: pd.DataFrame) -> pd.DataFrame:
    """The table with `original` where R's plots put it. Without a finite bias it stays."""
    bias = np.nan_to_num(table.get("bias", 0), posinf=0, neginf=0)
    return table.assign(original=table["original"] - bias)


def complement(table: pd.DataFrame) -> pd.DataFrame:
    """The table of 1 minus each estimate, as R makes it: the sign of the bias stays."""
    turned = table.copy()
    turned[["original", "min. c.i.", "max. c.i."]] = (
        1 - table[["original", "max. c.i.", "min. c.i."]].to_numpy()
    )
    return turned


def _quantiles(replicas: Floats, conf: float) -> Floats:
    """The two ends among the finite replicas, interpolated on the normal scale."""
    ordered = np.sort(replicas[np.isfinite(replicas)])
    if (
        not len(ordered)
        or (np.abs(ordered - ordered.mean()) < min(1e-8, ordered.mean() / 1e6)).all()
    ):
        return np.full(2, np.nan)  # R gives no interval for an estimate that never moves.
    scores = ndtri(np.arange(1, len(ordered) + 1) / (len(ordered) + 1))
    return np.interp(ndtri([(1 - conf) / 2, (1 + conf) / 2]), scores, ordered)
