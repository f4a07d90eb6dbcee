"""The probability of an event, with its interval."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..core.events import Event
from ..core.types import Floats, Ints
from ..core.uncertainty import Interval


@dataclass(frozen=True, eq=False)
class Probability:
    """`bounds` (4, outputs) has the value, its standard error, and the ends of its interval."""

    event: Event
    bounds: Floats

    @property
    def interval(self) -> Interval:
        return Interval(*self.bounds[:, None])

    def __str__(self) -> str:
        value, _, low, high = self.bounds
        if len(value) > 1:
            span = f"{np.nanmin(value):.3g} to {np.nanmax(value):.3g}"
            return f'The events have probabilities of {span}; see to_frame("probability").'
        # Near 1, three digits would show nothing.
        digits = 3 + int(-np.log10(max(1 - value[0], 1e-12)))
        value, low, high = (f"{x[0]:.{digits}g}" for x in (value, low, high))
        return f"The event has the probability {value} ({low} to {high})."


def observed_probability(
    event: Event, y: Floats, clusters: Ints, confidence: float, weights: Floats | None = None
) -> Probability:
    """The share of the rows of `y` in the event. Rows in one of the `clusters` may be alike.

    The interval is Wilson's, for as many independent rows as would give the same error (Korn and
    Graubard, 1998).
    """
    inside, count = event.holds(y), len(np.unique(clusters))
    weights = np.full(len(y), 1 / len(y)) if weights is None else weights / weights.sum()
    value = weights @ inside
    sums = np.array([np.bincount(clusters, weights * x) for x in (inside - value).T])
    variance = np.square(sums).sum(axis=1) * count / (count - 1)
    spread = value * (1 - value)
    size = np.divide(
        spread, variance, out=np.full(len(value), float(count)), where=variance > 1e-30
    )
    ratio = stdtrit(count - 1, (1 + confidence) / 2) ** 2 / size
    centre, reach = value + ratio / 2, np.sqrt(ratio * spread + ratio**2 / 4)
    ends = np.clip(np.array([centre - reach, centre + reach]) / (1 + ratio), 0, 1)
    return Probability(event, np.vstack([value, np.sqrt(variance), ends]))
