"""Going on without the runs that failed."""

from typing import Any, Literal, get_args

import numpy as np

from .. import arguments
from ..core.types import Bools, Floats
from ..errors import warn

Failed = Literal["raise", "drop"]

_CHANCE = 0.01  # Failures at random get a warning with at most this probability.


def drops_failed(failed: Any) -> bool:
    return arguments.choice(failed, "failed", get_args(Failed)) == "drop"


def failed_rows(y: Floats) -> Bools:
    return np.asarray(~np.isfinite(y).all(axis=1))


def warn_if_gathered(failed: Floats, others: Floats, names: list[str]) -> None:
    """Warn if the points that `failed` have another distribution in some inputs than the `others`.

    Kolmogorov and Smirnov's test is applied to the ranks, and to their distance from the middle.
    """
    from scipy.stats import ks_2samp, rankdata

    regions = []
    for name, ours, theirs in zip(names, failed.T, others.T, strict=True):
        ranks = rankdata(np.append(ours, theirs))
        splits = (np.split(x, [len(ours)]) for x in (ranks, np.abs(ranks - ranks.mean())))
        if min(ks_2samp(*x, method="asymp").pvalue for x in splits) < _CHANCE / 2 / len(names):
            regions.append(f"{name!r} (from {ours.min():.4g} to {ours.max():.4g})")
    if regions:
        warn(
            f"The runs that failed gather at certain values of "
            f"{', '.join(regions[:5])}. Nothing is known of the model there, so the results may be "
            "wrong beyond their intervals. Mend those runs if you can; if failing is itself the "
            "event, give them an output beyond the threshold."
        )
