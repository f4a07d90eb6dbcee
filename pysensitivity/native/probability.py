"""The probability of an event, with its interval."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..core.events import Event
from ..core.types import Floats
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


def observed_probability(event: Event, y: Floats, size: int, confidence: float) -> Probability:
    """The share of the rows of `y` in the event. They come in independent groups of `size`."""
    shares = event.holds(y).reshape(-1, size, y.shape[1]).mean(axis=1)
    variance = shares.var(axis=0, ddof=1) / len(shares)
    return wilson(event, shares.mean(axis=0), variance, len(shares), confidence)


def wilson(
    event: Event, value: Floats, variance: Floats, groups: float, confidence: float
) -> Probability:
    """Wilson's interval, for the independent rows that would give a share this `variance`.

    `groups` counts those that gave the variance.
    """
    spread = value * (1 - value)
    size = np.divide(
        spread, variance, out=np.full(len(value), groups, float), where=variance > 1e-30
    )
    ratio = stdtrit(groups - 1, (1 + confidence) / 2) ** 2 / size
    centre, reach = value + ratio / 2, np.sqrt(ratio * spread + ratio**2 / 4)
    ends = np.clip(np.array([centre - reach, centre + reach]) / (1 + ratio), 0, 1)
    return Probability(event, np.vstack([value, np.sqrt(variance), ends]))


def exact_probability(event: Event, value: Floats) -> Probability:
    return Probability(event, np.array([value, 0 * value, value, value]))
