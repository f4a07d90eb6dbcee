"""From a checked sample to a result, in steps that can be resumed if the model fails."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..core.elements import standardise
from ..core.types import Bools, Floats, Ints
from ..core.uncertainty import interval
from ..errors import warn
from ..inputs import diagnostics
from ..inputs.models import Model, in_batches, run_model
from ..inputs.outputs import Outputs, design_outputs, sample_outputs
from ..inputs.table import Table
from .estimates import Estimates
from .factorial import enumerated, factorial_codes
from .method import Method
from .neighbours import NeighbourStudy
from .result import ShapleyResult

_SMALL_CELL = 20  # the neighbours of a factorial overstate a variance by 1 / (rows in a cell - 1)


@dataclass(frozen=True)
class Pending:
    """The design in a ModelError: the points `X`, and `tell`, which resumes with their outputs."""

    X: Any
    tell: Callable[[Any], ShapleyResult]


@dataclass(frozen=True, kw_only=True)
class SampleAnalysis:
    """The checked arguments of `shapley_effects_from_data`.

    `exact` allows enumeration, `terms` is the number of queries, and `spent` counts the runs that
    give the sample its outputs.
    """

    table: Table
    distinct: Ints
    categorical: Bools
    scale: bool
    method: Method
    variant: str
    exact: bool
    noise: bool
    terms: int
    spent: int
    confidence: float
    rng: np.random.Generator
    model: Model | None
    batch: int
    n_jobs: int | None
    progress: bool | None

    def run_model_first(self) -> ShapleyResult:
        return self._run(Pending(self.table.points(), self.tell))

    def _run(self, pending: Pending) -> ShapleyResult:
        assert self.model is not None
        batches = (batch.copy() for batch in in_batches([pending.X], self.batch))
        options: dict[str, Any] = {"n_jobs": self.n_jobs, "progress": self.progress}
        outputs = run_model(self.model, batches, len(pending.X), pending, several=True, **options)
        index = getattr(pending.X, "index", None)
        return pending.tell(pd.DataFrame(outputs.values, index, outputs.names))

    def tell(self, y: Any) -> ShapleyResult:
        """Go on from the outputs of the sample."""
        outputs = sample_outputs(y, "y", self.table, several=True)
        diagnostics.warn_of_sample(self.table, self.distinct, outputs.values)
        centred, units = standardise(outputs.values)
        result = partial(
            ShapleyResult,
            names=self.table.names,
            outputs=outputs.names,
            scale=units,
            confidence=self.confidence,
        )
        if (exact := self._enumerate(centred)) is not None:
            return result(
                Method("enumeration", "subset", self.method.p, 1), exact, cost=len(centred)
            )
        study = self._study()

        def finish(mixed: Floats | None) -> ShapleyResult:
            estimates = study.estimates(centred, mixed)
            if (
                self.noise
                and (interval(estimates.shared, estimates.replicates, 0.95).low <= 0).any()
            ):
                warn(
                    "With noise=True, X may explain none of the variance of y: that share cannot "
                    "be told from 0, so the effects mean little. Check that the rows of X and y "
                    "match, or add rows."
                )
            cost = self.spent + study.cost
            return result(self.method, estimates, cost=cost, variant=self.variant, noise=self.noise)

        if self.variant == "knn":
            return finish(None)
        rows = study.mixed_rows()

        def tell_mixed(y: Any) -> ShapleyResult:
            mixed = design_outputs(y, len(rows), pending, several=True).values
            _compare(mixed, rows, outputs)
            return finish((mixed - outputs.values[0]) / units + centred[0])

        pending = Pending(self.table.points(rows), tell_mixed)
        return self._run(pending)

    def _enumerate(self, y: Floats) -> Estimates | None:
        if self.variant != "knn" or not self.categorical.all():
            return None
        if (codes := factorial_codes(self.table.values, y)) is None:
            return None
        if self.exact:
            return enumerated(codes, y)
        if len(y) / self.distinct.prod() * self.distinct.min() < _SMALL_CELL:
            warn(
                "X is a small full factorial. Neighbours treat it as a random sample, which biases "
                "the effects. Leave out estimator, aggregation and noise to get the exact ones."
            )
        return None

    def _study(self) -> NeighbourStudy:
        values, k = self.table.values, self.method.group
        if len(values) < 2 * k:
            raise ValueError(
                f"X has too few rows: {len(values)}. To find {k} neighbours and an error, it needs "
                f"at least {2 * k}. Add rows, or lower n_neighbors."
            )
        if self.scale:
            centred = values - values.mean(axis=0)
            unchanged = self.categorical | (self.distinct == 1)
            values = np.where(
                unchanged, values, centred / np.where(unchanged, 1, centred.std(axis=0))
            )
        else:
            diagnostics.warn_of_unequal_spreads(self.table, ~self.categorical, "Pass scale=True.")
        options = (self.noise, self.terms, self.rng, self.n_jobs, self.progress)
        return NeighbourStudy(values, self.categorical, self.method, *options)


def _compare(mixed: Floats, rows: Ints, outputs: Outputs) -> None:
    """A query is its own neighbour, so some mixed points are rows whose outputs are known."""
    if mixed.shape[1] != outputs.values.shape[1]:
        raise ValueError(
            f"model returned {mixed.shape[1]} outputs for each point, but y has "
            f"{outputs.values.shape[1]}. Pass the model that gave y, or y=None."
        )
    same = (rows == rows[:, :1]).all(axis=1)
    gaps = np.abs(mixed[same] - outputs.values[rows[same, 0]])
    if (gaps > 1e-3 * np.ptp(outputs.values, axis=0)).any():
        warn(
            f'y is not model(X): they differ by up to {gaps.max():.3g}. variant="mix" takes Var(Y) '
            "from y and the rest from model, so the effects are distorted. Pass y=None."
        )
