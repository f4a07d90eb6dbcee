"""The arguments `above` and `below`, and an event's indicator."""

from typing import Any

import numpy as np

from .. import arguments
from ..core.events import Event
from ..core.types import Bools, Floats, Ints
from ..errors import ThresholdError, listing, warn
from .outputs import Centred, Outputs

RARE_IN_TABLE = "Add rows, or if you know their distribution, pass it as inputs."
_FEW_EVENTS = 20  # This is a usual limit for the normal approximation of a count.


def read_event(above: Any, below: Any) -> Event | None:
    """None if neither is given."""
    if above is None and below is None:
        return None
    low, high = _thresholds(above, "above", -np.inf), _thresholds(below, "below", np.inf)
    if len({len(low), len(high)} - {1}) > 1:
        raise ValueError(
            f"above has {len(low)} thresholds and below {len(high)}. Give each one threshold, or "
            "one for each output."
        )
    if (low >= high).any():
        raise ValueError(
            f"No output can lie both above={above!r} and below={below!r}. For the event of leaving "
            "a band, swap them: staying in it has the same effects, and 1 less the probability."
        )
    return Event(low, high)


def _thresholds(value: Any, name: str, absent: float) -> Floats:
    if value is None:
        return np.array([absent])
    if np.asarray(value).dtype.kind not in "iuf" or np.ndim(value) > 1 or not np.size(value):
        raise TypeError(f"{name} must be a number, or one for each output; got {value!r}.")
    return arguments.vector(np.atleast_1d(value), name)


def check_outputs(event: Event, outputs: Outputs) -> None:
    for name, thresholds in (("above", event.above), ("below", event.below)):
        if len(thresholds) not in (1, count := outputs.values.shape[1]):
            raise ThresholdError(
                f"{name} has {len(thresholds)} thresholds, but the number of outputs is {count}. "
                "Give one threshold, or one for each output."
            )


def indicators(event: Event, outputs: Outputs, remedy: str) -> Centred:
    """The centred indicator of the event for each output, in units of 1."""
    check_outputs(event, outputs)
    inside = event.holds(outputs.values)
    shares = inside.mean(axis=0)
    varying = (shares > 0) & (shares < 1)
    refuse_unseen(event, outputs, varying, remedy)
    return Centred(inside - shares, np.ones(len(shares)), shares, varying)


def warn_of_few_events(centred: Centred, clusters: Ints, remedy: str) -> None:
    """Warn if an indicator leaves its usual value in too few `clusters` for a normal interval."""
    rare = (centred.y > 0) == (centred.offset < 0.5)
    fewest = min(len(np.unique(clusters[rows])) for rows in rare.T[centred.varying])
    if fewest < _FEW_EVENTS:
        warn(
            f"The event, or its absence, is seen in only {fewest} independent cases, so the "
            f"effects mean little and their intervals may be too narrow. {remedy}"
        )


def refuse_unseen(event: Event, outputs: Outputs, seen: Bools, remedy: str) -> None:
    """An error if no output is `seen` on both sides of the threshold, and a warning if some are."""
    if seen.all():
        return
    j = int(seen.argmin())
    y, one = outputs.values[:, j], event.of_output(j)
    subject = "y" if outputs.names is None else f"the output {outputs.names[j]!r}"
    message = (
        f"The event {one} is {'always' if one.holds(y).all() else 'never'} seen: {subject} ranges "
        f"from {y.min():.6g} to {y.max():.6g} in {len(y):,} runs. Check the threshold and its "
        f"units. {remedy}"
    )
    if outputs.names is not None and seen.any():
        unseen = listing(outputs.names[k] for k in np.flatnonzero(~seen))
        warn(f"{message} The effects of {unseen} are NaN; the others are not affected.")
    else:
        raise ThresholdError(message)
