"""From a checked sample to a result, in steps that can be resumed if the model fails."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.events import Event
from ...core.types import Floats
from ...core.uncertainty import interval
from ...distributions.protocol import CheckedInputs, InputsLike
from ...distributions.saving import rebuild
from ...errors import listing, warn
from ...storage import Saveable
from ...validation import diagnostics, fitted
from ...validation.events import RARE_IN_TABLE, indicators, warn_of_few_events
from ...validation.groups import read_groups
from ...validation.models import Model, ModelLike, read_model
from ...validation.outputs import Outputs, centre, design_outputs, sample_outputs
from ...validation.running import Workers, batch_rows, in_batches, run_model
from ...validation.table import Table, read_table
from ..analysis import KEPT_VALUES, refuse_lacking_code
from ..emulator.regressors import read_surrogate
from ..probability import exact_probability, observed_probability
from ..provenance import recorded
from ..result import ShapleyResult
from .estimator import Observed, Sample, SampleOptions
from .variants import VARIANTS

_BIT_GENERATORS = ("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64")


@dataclass(frozen=True)
class Tools:
    """What a study needs beside its data. A file holds none of it."""

    model: Model | None = None
    inputs: CheckedInputs | None = None
    regressor: Any = None
    batch_size: int | None = None
    workers: Workers = field(default_factory=Workers)


class SampleStudy:
    """A sample with checked arguments, waiting for its outputs."""

    def __init__(
        self, table: Table, options: SampleOptions, rng: np.random.Generator, tools: Tools
    ) -> None:
        self._tools, self._rng_state = tools, dict(rng.bit_generator.state)
        self._grouping = read_groups(options.groups, table.names)
        self._variant = VARIANTS[options.variant]
        self._sample = Sample(
            table=table,
            distinct=diagnostics.distinct_counts(table),
            categorical=np.isin(table.names, options.categorical) | ~table.of_kind("real"),
            players=self._grouping.players,
            options=options,
            rng=rng,
            workers=tools.workers,
            inputs=tools.inputs,
            regressor=tools.regressor,
        )
        self._variant.check(self._sample)

    def run_model(self, y: Any, points: Any) -> Outputs:
        """The outputs at `points`. `y` has those of the sample, if they are known already."""
        tools, sample = self._tools, self._sample
        if tools.model is None:
            raise TypeError(
                "This design was saved without its model, because a file holds no code, and "
                'variant="mix" has more points to run. Pass it again: design.tell(y, model=...).'
            )
        design = SampleDesign(
            points, sample.table.points(), y, sample.options, self._rng_state, tools
        )
        size = batch_rows(tools.batch_size, len(points))
        batches = (batch.copy() for batch in in_batches([points], size))
        return run_model(
            tools.model, batches, len(points), design, several=True, workers=tools.workers
        )

    def result(self, y: Any, later: Outputs | None = None) -> ShapleyResult:
        """From the outputs `y` of the sample, and those of any `later` points that are known."""
        sample, options = self._sample, self._sample.options
        outputs = sample_outputs(y, "y", sample.table, several=True)
        event, mixed = options.event, [] if later is None else [later]

        def run(points: Any) -> Outputs:
            if not mixed:
                mixed.append(self.run_model(outputs.labelled(), points))
            return mixed[0] if event is None else _indicator(event, mixed[0])

        if event is None or self._variant.fits:
            observed = Observed(outputs, centred := centre(outputs, "y"), run)
        else:
            centred = indicators(event, outputs, RARE_IN_TABLE)
            warn_of_few_events(centred, np.arange(len(centred.y)), RARE_IN_TABLE)
            observed = Observed(_indicator(event, outputs), centred, run)
        answer = self._variant.estimate(sample, observed)
        probability = answer.probability
        if event is not None and probability is None:
            probability = observed_probability(event, outputs.values, 1, options.confidence)
            if answer.exact:
                probability = exact_probability(event, probability.bounds[0])
        shared = interval(answer.elements.shared, answer.elements.replicates, 0.95)
        if options.noise and (shared.low[centred.varying] <= 0).any():
            warn(
                "With noise=True, X may explain none of the variance of y: that share cannot be "
                "told from 0, so the effects mean little. Check that the rows of X and y match, or "
                "add rows."
            )
        return ShapleyResult(
            method=answer.method,
            estimates=replace(answer.elements, notes=[*answer.elements.notes, *self._notes()]),
            names=self._grouping.names,
            groups=self._grouping.groups,
            outputs=outputs.axis(),
            scale=centred.scale if event is None else np.ones(len(centred.scale)),
            cost=answer.cost or len(centred.y),
            rows=None if answer.cost else len(centred.y),
            confidence=options.confidence,
            variant=None if answer.exact else options.variant,
            noise=options.noise,
            predictor=answer.predictor,
            event_probability=probability,
            runs=self._kept(outputs, mixed[0].values if mixed else None),
        )

    def _kept(self, outputs: Outputs, later: Floats | None) -> "KeptSample | None":
        sample, inputs = self._sample, self._tools.inputs
        if sample.table.values.size + outputs.values.size + getattr(later, "size", 0) > KEPT_VALUES:
            return None
        return KeptSample(
            sample=sample.table.points(),
            y=outputs.plain().copy(),
            output_labels=outputs.axis(),
            later=later,
            options=sample.options,
            rng_state=self._rng_state,
            distribution=None if inputs is None else inputs.describe(),
            surrogate=not isinstance(self._tools.regressor, str | None),
            tools=replace(self._tools, model=None),
        )

    def _notes(self) -> list[str]:
        """What became of the missing cells, and of a fitted model."""
        table, dropped, notes = self._sample.table, self._sample.options.dropped, []
        if dropped:
            total = dropped + len(table.values)
            notes.append(f"{dropped:,} of the {total:,} rows were dropped for their missing cells.")
        if gappy := table.pick(np.isnan(table.values.sum(axis=0))):
            notes.append(
                f"A missing cell of {listing(gappy)} counts as a value of its own. The effects are "
                "those of the table as recorded, so an input that is often missing explains less."
            )
        model, options = self._tools.model, self._sample.options
        if model and options.spent and options.variant == "regression":
            notes += fitted.remarks_on(model.function)
        return notes


@dataclass(frozen=True, repr=False, eq=False)
class SampleDesign(Saveable):
    """The design in a ModelError of `shapley_effects_from_data`: points `X` that need outputs.

    They are the `sample` itself, or once its outputs `y` are known, the points of variant="mix".
    The study starts again from `rng_state`, so it gives what it would have given.
    """

    X: Any
    sample: Any
    y: Any
    options: SampleOptions
    rng_state: dict[str, Any]
    tools: Tools = field(default_factory=Tools)

    @recorded("error.design.tell")
    def tell(
        self, y: Any, *, model: ModelLike | None = None, inputs: InputsLike | None = None
    ) -> ShapleyResult:
        """Go on from the outputs of the points `X`.

        Parameters
        ----------
        y : array or data frame
            One output, or one row of outputs, for each row of `X`.
        model, inputs : optional
            A file holds no code, so after loading, pass again what the rest of the study needs.

        Returns
        -------
        ShapleyResult

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> X = np.random.default_rng(0).normal(size=(500, 2))
        >>> try:
        ...     ps.shapley_effects_from_data(X, model=lambda X: 1 / 0, rng=1)
        ... except ps.ModelError as error:
        ...     result = error.design.tell(error.design.X @ [1, 2])
        >>> result.effects.round(1).tolist()
        [0.2, 0.8]
        """
        table = read_table(self.sample, self.options.categorical, "categorical", as_recorded=True)
        tools = replace(
            self.tools,
            model=read_model(model, table.names) or self.tools.model,
            inputs=self.tools.inputs if inputs is None else CheckedInputs(inputs),
        )
        study = SampleStudy(table, self.options, _generator(self.rng_state), tools)
        if self.y is None:
            return study.result(y)
        known = self.y.set_axis(table.frame.index) if hasattr(self.y, "index") else self.y
        return study.result(known, design_outputs(y, len(self.X), self, several=True))

    def __repr__(self) -> str:
        return f"Design of {len(self.X):,} points. Run the model on .X, then call .tell(y)."


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class KeptSample:
    """The table behind a result. `later` has the outputs of the points of variant="mix".

    `surrogate` says whether the user's own regressor was fitted.
    """

    sample: Any
    y: Floats
    output_labels: pd.Index | None
    later: Floats | None
    options: SampleOptions
    rng_state: dict[str, Any]
    distribution: dict[str, Any] | None
    surrogate: bool
    tools: Tools = field(default_factory=Tools)

    def analysed_for(self, event: Event, inputs: Any, surrogate: Any) -> ShapleyResult:
        checked = self.tools.inputs if inputs is None else CheckedInputs(inputs)
        if checked is None and self.distribution is not None:
            checked = CheckedInputs(rebuild(self.distribution), self.distribution["names"])
        regressor = self.tools.regressor if surrogate is None else read_surrogate(surrogate)
        if self.options.variant == "emulator":
            refuse_lacking_code("inputs", checked is None, "result.event(..., {})")
            refuse_lacking_code(
                "surrogate", self.surrogate and regressor is None, "result.event(..., {})"
            )
        table = read_table(self.sample, self.options.categorical, "categorical", as_recorded=True)
        if checked is not None and self.options.variant == "emulator":
            table = table.in_order_of(checked.names, checked.d)
        tools = replace(self.tools, inputs=checked, regressor=regressor)
        study = SampleStudy(
            table, replace(self.options, event=event), _generator(self.rng_state), tools
        )
        later = None if self.later is None else Outputs.of_plain(self.later, self.output_labels)
        return study.result(Outputs.of_plain(self.y, self.output_labels), later)

    def __getstate__(self) -> dict[str, Any]:
        """A result can be pickled even where the user's code cannot."""
        return vars(self) | {"tools": Tools()}


def _indicator(event: Event, outputs: Outputs) -> Outputs:
    return outputs._replace(values=event.holds(outputs.values).astype(np.float64))


def _generator(state: dict[str, Any]) -> np.random.Generator:
    name = arguments.choice(state["bit_generator"], "The bit generator of rng", _BIT_GENERATORS)
    bits = getattr(np.random, name)()
    bits.state = state
    return np.random.Generator(bits)
