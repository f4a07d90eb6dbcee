"""From runs and their distribution to estimates, through an emulator, with the fit's error."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...core.elements import Elements, Fit, weighted_sum
from ...core.fitting.basis import Basis, Term, choose_basis
from ...core.fitting.learners import Function, held_constant, learn_expansion
from ...core.fitting.leftovers import missed_structure, nearest_rows
from ...core.fitting.model_selection import Entry, best_entry, bounded, cross_validate
from ...core.fitting.subset_fits import Regressions
from ...core.grids import is_full_grid
from ...core.players import Players
from ...core.types import Floats, Ints
from ...errors import warn
from ...validation.outputs import Centred
from ...views.progress import progress_bar
from ..factorial import enumerated
from ..many_outputs import output_blocks, side_by_side
from ..subset_tables import choose_subsets, from_totals, lists_subsets, principal_components
from .extrapolation import extrapolated_parts, with_extrapolation_error
from .free_runs import EXACT_FIT, FEW_RUNS, FreeRuns, elements_of
from .input_space import InputSpace
from .regressors import FittedRegressors

LEAST_RUNS = 16

_OWN_EMULATORS_UP_TO = 8  # More outputs than this are emulated through their principal components.
_REPLICATES = 64
_ROWS_FOR_ERRORS = 8192
_ROUNDING = 1e-9
_HIDDEN_VARIANCE = 1.5
_POOR_FIT = 0.05
_USELESS_FIT = 0.5


@dataclass(frozen=True, kw_only=True)
class Emulation:
    """Runs at the points `X`. `regressor` is the user's own, if there is one."""

    X: Floats
    centred: Centred
    space: InputSpace
    players: Players
    regressor: Any
    noise: bool
    progress: bool | None
    rng: np.random.Generator

    def estimates(self) -> Elements:
        from threadpoolctl import threadpool_limits

        if not self.noise and (exact := self._enumerated()) is not None:
            return exact
        outputs = np.flatnonzero(self.centred.varying)
        basis = choose_basis(self.space.laws, np.zeros(self.X.shape[1], bool), len(self.X))
        each = self._one_by_one if len(outputs) <= _OWN_EMULATORS_UP_TO else self._together
        with threadpool_limits(1):  # The number of threads would change the rounding.
            found = side_by_side(each(basis, outputs), len(self.centred.varying))
        assert found.fit is not None
        return replace(found, notes=_judge(found.fit.allowance[outputs], self.noise))

    def _enumerated(self) -> Elements | None:
        """The exact elements, if the model has been run at every point that the inputs have."""
        if self.space.combinations != len(self.X) or len(self.X) << self.players.count > 1 << 29:
            return None
        laws = list(zip(self.space.laws, self.X.T, strict=True))
        if not all(np.isin(x, law.values).all() for law, x in laws):
            return None
        codes = np.array([np.searchsorted(law.values, x) for law, x in laws])
        if not is_full_grid(codes, [len(law.values) for law, _ in laws]):
            return None
        weights = np.prod([law.weights[own] for (law, _), own in zip(laws, codes, strict=True)], 0)
        found = enumerated(codes, self.players, self.centred, weights)
        none = np.zeros(len(self.centred.varying))
        return replace(found, fit=Fit(none, none + _ROUNDING, ["table of every point"] * len(none)))

    def _one_by_one(self, basis: Basis, outputs: Ints) -> Iterator[tuple[Ints, Elements]]:
        with progress_bar(len(outputs), "emulators", self.progress) as bar:
            for j in outputs:
                y, scale, offset = (
                    self.centred.y[:, j],
                    self.centred.scale[j],
                    self.centred.offset[j],
                )
                entry = self._entry(basis, y, scale, offset)
                own, doubt = self._own_elements(entry, entry.loss / y.var())
                found = self._with_errors(
                    own, _Fitted(self, basis, [entry]), np.ones((1, 1)), y[:, None]
                )
                assert found.fit is not None
                found.fit.allowance[:] = np.clip(doubt, found.fit.allowance, 1)
                yield np.array([j]), found
                bar.update(1)

    def _own_elements(self, entry: Entry, misfit: float) -> tuple[Elements, float]:
        """An emulator's elements, and a slack for what its far tails leave in doubt.

        If much of its variance lies where no new point came, only an exact fit is believed.
        """
        function, doubt, where = entry.function, 0.0, (self.space, self.players, self.rng)
        found = elements_of(function, misfit, *where)
        if misfit < EXACT_FIT:
            return found, doubt
        if not found.variance[0, 0] < _HIDDEN_VARIANCE * entry.fresh[0].var():
            function, wild = bounded(function, entry.fresh[0]), found
            found = elements_of(function, misfit, *where)
            gaps = wild.parts[:, 0] / wild.shared[0] - found.parts[:, 0] / found.shared[0]
            doubt = 2 * float(np.abs(np.nan_to_num(gaps, nan=1)).max())
        beyond = extrapolated_parts(function, self.X, *where)
        return with_extrapolation_error(found, beyond, np.array([misfit])), doubt

    def _together(self, basis: Basis, outputs: Ints) -> Iterator[tuple[Ints, Elements]]:
        components, entries = principal_components(self.centred.y[:, outputs].T), []
        with progress_bar(len(components), "emulators", self.progress) as bar:
            for component in components:
                entries.append(self._entry(basis, component, 1, 0))
                bar.update(1)
        free, p = FreeRuns(self.space, self.players, FEW_RUNS, self.rng), self.players.count
        functions = [bounded(entry.function, entry.fresh[0]) for entry in entries]
        held = [held_constant(function, self.X) for function in functions]
        values, inside = np.hsplit(free.outputs(*functions, *held), 2)
        fitted = _Fitted(self, basis, entries, len(outputs))
        for block in output_blocks(self.centred.varying, 2 * FEW_RUNS):
            y = self.centred.y[:, block]
            own = free.estimates(values @ (loadings := components @ y))
            own = own if lists_subsets(p, len(outputs)) else own.with_ends_only()
            beyond = own.parts[:, 0] - free.estimates(inside @ loadings).parts[:, 0]
            yield block, self._with_errors(own, fitted, loadings, y, beyond)

    def _entry(self, basis: Basis, y: Floats, scale: float, offset: float) -> Entry:
        seed, fresh = int(self.rng.integers(2**31)), self.space.fresh
        if self.regressor is None or isinstance(self.regressor, str):
            return best_entry(basis, self.X, y, offset / scale, fresh, seed, self.noise)
        units = (np.array([scale]), np.array([offset]))
        learner = partial(_learn_own, self.regressor, units, self.space.inputs.names, seed)
        name = type(self.regressor).__name__
        entry = cross_validate(name, learner, self.X, y, fresh)
        if entry.is_wild(float(y.var())):
            return cross_validate(name, lambda X, y: bounded(learner(X, y), y), self.X, y, fresh)
        return entry

    def _with_errors(
        self,
        own: Elements,
        fitted: "_Fitted",
        loadings: Floats,
        y: Floats,
        beyond: Floats | None = None,
    ) -> Elements:
        """An emulator's `own` estimates as estimates for the model, whose outputs are `y`.

        `beyond` has the extrapolated parts, unless their error is in `own` already.
        """
        residuals = y - fitted.out_of_fold @ loadings
        missed = np.square(residuals).mean(axis=0)
        misfit = missed / y.var(axis=0)
        if beyond is not None:
            own = with_extrapolation_error(own, beyond, misfit)
        wobble = np.einsum("ij,ik,kj->j", loadings, fitted.wobble, loadings)
        errors, signal = fitted.errors(residuals, loadings, self.noise), own.shared[0]
        if not self.noise:
            lost = np.maximum(missed, wobble)
        else:
            # A fit to all the runs has three times the error by which leaving out a fold moves it.
            noise = np.maximum(missed - 4 * wobble, missed / 2)
            errors.table[:, 0] = errors.variance[0] = noise
            neighbours = nearest_rows(self.X, own.parts[self.players.of_column, 0].sum(axis=1))
            structure = np.array([missed_structure(column, neighbours) for column in residuals.T])
            lost = np.maximum(3 * wobble, structure) + 8 * noise / len(y)
        total = (
            np.maximum(signal + lost, 1e-300)
            if self.noise
            else np.minimum(y.var(axis=0), signal + lost)
        )
        allowance = np.clip(lost / np.maximum(total, 1e-300), _ROUNDING, 1)
        fit = Fit(misfit, allowance, [fitted.name] * y.shape[1])
        return replace(weighted_sum([own, errors], [1, 1]), fit=fit)


def _learn_own(
    regressor: Any,
    units: tuple[Floats, Floats],
    names: list[str] | None,
    seed: int,
    X: Floats,
    y: Floats,
) -> Function:
    fitted = FittedRegressors(regressor, X, y[:, None], *units, names, seed)
    return lambda X: fitted(X)[:, 0]


class _Fitted:
    """Emulators g, with what is needed to tell how their residuals r move each element.

    To first order, they move V_u by 2 Cov(r, E[g | X_u]). A regression at new points stands in for
    that conditional mean.
    """

    def __init__(
        self, task: Emulation, basis: Basis, entries: list[Entry], outputs: int = 1
    ) -> None:
        X, fresh, self._runs = task.X[:_ROWS_FOR_ERRORS], task.space.fresh[:1024], len(task.X)
        names = dict.fromkeys(entry.name for entry in entries)
        self.name = entries[0].name if outputs == 1 else f"{', '.join(names)} on components"
        self.out_of_fold = np.column_stack([entry.out_of_fold for entry in entries])
        moves = np.array([(entry.fresh[1:] - entry.fresh[0]).ravel() for entry in entries])
        self.wobble = moves @ moves.T / moves.shape[1]
        self._values = np.column_stack([entry.function(X) for entry in entries])
        targets, terms = np.array([entry.fresh[0, : len(fresh)] for entry in entries]), list[Term]()
        for target in targets[:3]:
            rough = learn_expansion(basis, fresh, target - target.mean(), 1e-2, most=48)
            basis, terms = rough.basis, terms + rough.terms
        terms = list(dict.fromkeys([*terms, *((f,) for f in basis.plain[:200])]))
        self._fresh_terms, self._terms = basis.terms_at(terms, fresh), basis.terms_at(terms, X)
        self._cross = targets @ self._fresh_terms.T
        self._supports = task.players.holding(basis.supports(terms))
        self._subsets = choose_subsets(task.players.count, 1 << 20, outputs, task.rng)
        self._starts = np.unique(np.arange(_REPLICATES) * len(X) // _REPLICATES)

    def errors(self, residuals: Floats, loadings: Floats, noise: bool) -> Elements:
        """Estimates of 0 that carry those errors."""
        rows = self._terms.shape[1]
        measure = partial(self._moves, residuals[:rows], loadings, noise)
        totals = self._subsets.totals(self._fresh_terms, self._supports, rows, measure)
        found = from_totals(totals, np.diff([*self._starts, rows]))
        for array in (found.parts, found.table, found.variance):
            array[..., 0, :] = 0
        return found.with_errors_times(np.sqrt(rows / self._runs))

    def _moves(
        self, residuals: Floats, loadings: Floats, noise: bool, regressions: Regressions
    ) -> Floats:
        sums = []
        for r, loading in zip(residuals.T, loadings.T, strict=True):
            means = regressions.solve(loading @ self._cross) @ self._terms
            moves = 2 * r * (self._values @ loading - means) + noise * np.square(r)
            sums.append(np.add.reduceat(moves, self._starts, axis=1))
        return np.stack(sums, axis=-1)


def _judge(allowance: Floats, noise: bool) -> list[str]:
    if not (allowance > _POOR_FIT).any():
        return ["The intervals hold the error of the fit."]
    remedy = "Add runs: a larger budget with the same rng starts with the same points."
    if not noise:
        remedy += " If the model is random, pass noise=True."
    if (allowance > _USELESS_FIT).any():
        warn(f"The emulator fits so poorly that the effects mean little. {remedy}")
    return [f"The fit is poor, so the intervals, which hold its error, are wide. {remedy}"]
