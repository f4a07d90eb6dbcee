"""What an analysis of some runs gives to a result."""

from typing import Any, NamedTuple, Protocol

from ..core.elements import Elements
from ..core.events import Event
from .prediction import Predictor
from .probability import Probability

KEPT_VALUES = 1 << 22
"""A design or a result keeps its runs, to be asked again, if they have no more numbers (32 MB)."""


class Analysis(NamedTuple):
    """Only a fit has a `predictor`, and only an event a `probability`."""

    elements: Elements
    predictor: Predictor | None = None
    probability: Probability | None = None


class KeptRuns(Protocol):
    """The runs behind a result."""

    def analysed_for(self, event: Event, inputs: Any, surrogate: Any) -> Any:
        """The result for an event. The other arguments are code that a file could not hold."""


def refuse_lacking_code(name: str, lacking: bool, call: str) -> None:
    """Ask for an argument that a file could not hold. `call` has {} where it goes."""
    if lacking:
        raise ValueError(
            f"This {call.partition('.')[0]} was saved without its {name}, because a file holds no "
            f"code. Pass the same again: {call.format(name + '=...')}."
        )
