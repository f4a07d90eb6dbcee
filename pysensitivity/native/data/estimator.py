"""What an estimator for a sample is given, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.elements import Elements
from ...core.events import Event
from ...core.players import Players
from ...core.types import Bools, Floats, Ints
from ...distributions.protocol import CheckedInputs
from ...validation.outputs import Centred, Outputs
from ...validation.running import Workers
from ...validation.table import Table
from ..factorial import enumerated
from ..method import Method
from ..prediction import Predictor
from ..probability import Probability


@dataclass(frozen=True, kw_only=True)
class SampleOptions:
    """The checked arguments of `shapley_effects_from_data` that are plain data.

    `spent` counts the model runs that gave the sample its outputs, and `dropped` the rows
    that were left out for their missing cells. `weights` and `clusters` are those of the others.
    """

    variant: str
    estimator: str | None
    aggregation: str | None
    budget: int | None
    n_neighbors: int | None
    scale: bool
    categorical: list[str]
    groups: dict[str, list[str]]
    noise: bool
    confidence: float
    spent: int
    weights: Floats | None = None
    weights_type: str = "sampling"
    clusters: Ints | None = None
    serial: bool = False
    dropped: int = 0
    event: Event | None = None


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The rows of inputs. `distinct` counts the values of each column."""

    table: Table
    distinct: Ints
    categorical: Bools
    players: Players
    options: SampleOptions
    rng: np.random.Generator
    workers: Workers
    inputs: CheckedInputs | None
    regressor: Any


class Observed(NamedTuple):
    """The outputs of the sample, as they came and centred, and a way to get those of new points."""

    outputs: Outputs
    centred: Centred
    run_model: Callable[[Any], Outputs]


class Answer(NamedTuple):
    """An estimator's answer. `cost` is None if it uses each row once, and runs nothing."""

    method: Method
    elements: Elements
    cost: int | None = None
    exact: bool = False
    predictor: Predictor | None = None
    probability: Probability | None = None

    @classmethod
    def of_factorial(cls, codes: Ints, players: Players, centred: Centred) -> "Answer":
        method = Method("enumeration", "subset", players.count)
        return cls(method, enumerated(codes, players, centred), exact=True)


class SampleEstimator(ABC):
    """A way to fill the table of elements from a sample.

    `takes` names the optional arguments that have an effect on it. `runs_model` says that it needs
    the model even where the outputs of the sample are known.
    """

    name: str
    takes: tuple[str, ...] = ()
    runs_model = False
    fits = False  # For an event, one that fits gets y itself, and any other its indicator.

    @abstractmethod
    def check(self, sample: Sample) -> None:
        """Refuse what cannot work, before the model is run."""

    @abstractmethod
    def estimate(self, sample: Sample, observed: Observed) -> Answer:
        """The elements, and each player's part of the variance."""
