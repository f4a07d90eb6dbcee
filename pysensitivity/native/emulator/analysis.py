"""From emulators to the elements of the model, with the error of the fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.elements import Elements, Fit
from ...core.fitting.learners import bounded, held_constant
from ...core.fitting.model_selection import EXACT_FIT
from ...core.grids import is_full_grid
from ...core.players import Players
from ...core.types import Ints
from ...errors import warn
from ..factorial import enumerated
from ..many_outputs import aligned, output_blocks, side_by_side
from ..subset_tables import lists_subsets
from .fit_errors import LEAST_ALLOWANCE, FitErrors, with_extrapolation_error
from .fitting import Emulator, Training, fit_emulators
from .integration import FEW_POINTS, cheap_design, elements_of, extrapolated_parts

_HIDDEN_VARIANCE = 1.5  # A third of the variance then lies beyond the new points; set by judgement.
_POOR_FIT, _USELESS_FIT = 0.05, 0.5  # These allowances only choose the words of the advice.


def emulate(runs: Training, players: Players, rng: np.random.Generator) -> Elements:
    """Fit the runs, and analyse the variance of the fit."""
    if not runs.noise and (exact := _enumerated(runs, players)) is not None:
        return exact
    with threadpool_limits(1):  # The number of threads would change the rounding.
        emulators = fit_emulators(runs, rng)
        if len(emulators[0].outputs) > 1:
            blocks = _of_many(emulators[0], runs, players, rng)
        else:
            each = aligned([_of_one(emulator, runs, players, rng) for emulator in emulators])
            blocks = zip((emulator.outputs for emulator in emulators), each, strict=True)
        elements = side_by_side(blocks, len(runs.centred.varying))
    assert elements.fit is not None
    return replace(elements, notes=_advice(elements.fit.allowance.max(), runs.noise))


def _enumerated(runs: Training, players: Players) -> Elements | None:
    """The exact elements, if the model has been run at every point that the inputs have."""
    if runs.space.combinations != len(runs.X) or len(runs.X) << players.count > 1 << 29:
        return None
    laws = list(zip(runs.space.laws, runs.X.T, strict=True))
    if not all(np.isin(x, law.values).all() for law, x in laws):
        return None
    codes = np.array([np.searchsorted(law.values, x) for law, x in laws])
    if not is_full_grid(codes, [len(law.values) for law, _ in laws]):
        return None
    weights = np.prod([law.weights[code] for (law, _), code in zip(laws, codes, strict=True)], 0)
    none = np.zeros(len(runs.centred.varying))
    fit = Fit(none, none + LEAST_ALLOWANCE, ["table of every point"] * len(none))
    return replace(enumerated(codes, players, runs.centred, weights), fit=fit)


def _of_one(
    emulator: Emulator, runs: Training, players: Players, rng: np.random.Generator
) -> Elements:
    """If much of the variance lies where no new point came, only an exact fit is believed."""
    (fit,), where, doubt = emulator.components, (runs.space, players, rng), 0.0
    function, misfit = fit.function, fit.loss / fit.y.var()
    elements = elements_of(function, misfit, *where)
    if elements.fit is not None:  # The elements came from a regression, which may miss some too.
        doubt = float(elements.fit.allowance[0])
    if misfit >= EXACT_FIT:
        if not elements.variance[0, 0] < _HIDDEN_VARIANCE * fit.fresh[0].var():
            function, unbounded = bounded(function, fit.fresh[0]), elements
            elements = elements_of(function, misfit, *where)
            first, second = (x.parts[:, 0] / x.shared[0] for x in (unbounded, elements))
            doubt += 2 * float(np.abs(np.nan_to_num(first - second, nan=1)).max())
        beyond = extrapolated_parts(function, runs.X, *where)
        elements = with_extrapolation_error(elements, beyond, np.array([misfit]))
    return FitErrors(emulator, runs, players, rng).added_to(elements, np.array([0]), doubt)


def _of_many(
    emulator: Emulator, runs: Training, players: Players, rng: np.random.Generator
) -> Iterator[tuple[Ints, Elements]]:
    """The components are run once, and give the outputs a block at a time."""
    design, count = cheap_design(runs.space, players, FEW_POINTS, rng), len(emulator.outputs)
    functions = [bounded(fit.function, fit.fresh[0]) for fit in emulator.components]
    held = [held_constant(function, runs.X) for function in functions]
    values, inside = np.hsplit(design.outputs(*functions, *held), 2)
    errors = FitErrors(emulator, runs, players, rng)
    for block in output_blocks(np.ones(count, bool), 2 * FEW_POINTS):
        elements = design.elements(values @ (loadings := emulator.loadings[:, block]))
        elements = elements if lists_subsets(players.count, count) else elements.with_ends_only()
        beyond = elements.parts[:, 0] - design.elements(inside @ loadings).parts[:, 0]
        elements = with_extrapolation_error(elements, beyond, errors.misfit[block])
        yield emulator.outputs[block], errors.added_to(elements, block)


def _advice(allowance: float, noise: bool) -> list[str]:
    if not allowance > _POOR_FIT:
        return ["The intervals include the emulator's error."]
    remedy = "Add runs: a larger budget with the same rng starts with the same points."
    if not noise:
        remedy += " If the model is random, pass noise=True."
    if allowance > _USELESS_FIT:
        warn(f"The emulator fits so poorly that the effects mean little. {remedy}")
    return [f"The fit is poor, so the intervals, which include its error, are wide. {remedy}"]
