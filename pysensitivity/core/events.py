"""An event of an output: that it lies above a threshold, below one, or between two."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .types import Bools, Floats


@dataclass(frozen=True, eq=False)
class Event:
    """`above` < y < `below`. Each has a threshold, perhaps infinite, or one for each output."""

    above: Floats
    below: Floats

    def margin(self, y: Floats) -> Floats:
        """How far each output lies inside the event. It is negative outside."""
        return np.minimum(y - self.above, self.below - y)

    def holds(self, y: Floats) -> Bools:
        return (y > self.above) & (y < self.below)

    def of_output(self, j: int) -> "Event":
        return Event(*(x[[j % len(x)]] for x in (self.above, self.below)))

    def mapped(self, increasing: Any) -> "Event":
        """The same event, for an increasing function of the output."""
        return Event(increasing(self.above), increasing(self.below))

    def __str__(self) -> str:
        low, high = (
            f"{x[0]:.6g}" if (x == x[0]).all() else "its threshold"
            for x in (self.above, self.below)
        )
        if np.isinf(self.below).all():
            return f"y > {low}"
        return f"y < {high}" if np.isinf(self.above).all() else f"{low} < y < {high}"
