"""The elements of a function that is cheap to run: exactly, or by Monte-Carlo."""

from dataclasses import replace

import numpy as np

from ...core.elements import Elements, kept_subsets, weighted_sum
from ...core.fitting.basis import choose_basis
from ...core.fitting.expansion import Expansion
from ...core.fitting.independent import (
    exponential_moments,
    interaction_variances,
    product_parts,
    shared_equally,
    thinned,
)
from ...core.fitting.learners import Exponential, Function, held_constant, learn_expansion
from ...core.fitting.model_selection import EXACT_FIT
from ...core.players import Players
from ...core.types import Floats
from ...distributions.base import Distribution
from ..known.coupled import Coupled
from ..known.monte_carlo import MonteCarlo
from ..known.paper import PaperEstimator
from ..known.plan import stacked
from ..method import DOUBLE_MC, Method
from .input_space import InputSpace
from .table_design import TableDesign

# These sizes keep an analysis to about a second. The errors that they leave are in the intervals.
FEW_POINTS, _MANY_POINTS, _POINTS_FOR_CONTROL = 1 << 16, 1 << 20, 2048


class CheapDesign:
    """A Monte-Carlo design of about `runs` points, on which to run functions."""

    def __init__(
        self, space: InputSpace, players: Players, runs: int, rng: np.random.Generator
    ) -> None:
        p, self._space, self._players = players.count, space, players
        self._estimator: MonteCarlo = Coupled()
        method: Method = Coupled.along_orders(p, "permutation")
        if not space.inputs.transforms:
            self._estimator = PaperEstimator(DOUBLE_MC)
            method = DOUBLE_MC.method("subset" if p <= 10 else "permutation", p, 3)
        self._plan = self._estimator.plan(
            method, max(runs, 256 * method.unit_runs), space.inputs.d, rng
        )

    def outputs(self, *functions: Function) -> Floats:
        blocks = self._estimator.points(self._plan, self._space.inputs, self._players)
        values = (np.column_stack([function(X) for function in functions]) for X in blocks)
        y = stacked(values, self._plan.runs)
        return y - y.mean(axis=0)

    def elements(self, y: Floats, control: Floats | None = None) -> Elements:
        return self._estimator.summarise(self._plan, y, control)


def cheap_design(
    space: InputSpace, players: Players, runs: int, rng: np.random.Generator
) -> CheapDesign | TableDesign:
    if space.inputs.conditions:
        return CheapDesign(space, players, runs, rng)
    # A row serves every subset, so a quarter as many rows as runs give about the same error.
    return TableDesign(space.table[:: -(-4 * len(space.table) // runs)], players, rng)


def elements_of(
    function: Function, misfit: float, space: InputSpace, players: Players, rng: np.random.Generator
) -> Elements:
    """The elements of a function, with an error that is small beside its `misfit` if it can be."""
    if not space.independent:
        # A user's own distribution is called once for each order, which takes long.
        most = _MANY_POINTS if isinstance(space.inputs.inputs, Distribution) else 2 * FEW_POINTS
        runs = int(np.clip(2000 / max(misfit, 1e-9), 2 * FEW_POINTS, most))
        design = cheap_design(space, players, runs, rng)
        return design.elements(design.outputs(function))
    if isinstance(function, Expansion):
        return _exact(function, players)
    if misfit < EXACT_FIT and (product := _exact_product(function, players)) is not None:
        return product
    # An expansion of the function is exact, and leaves Monte-Carlo only their difference. It is
    # held constant beyond its own points: Monte-Carlo would never see it explode in a far tail.
    X = space.fresh[:_POINTS_FOR_CONTROL]
    basis = choose_basis(space.laws_within(X), np.zeros(X.shape[1], bool), len(X))
    y = function(X)
    control = learn_expansion(basis, X, y - y.mean(), max(1e-4, 3 * misfit), most=120)
    design = cheap_design(space, players, FEW_POINTS, rng)
    both = design.outputs(function, held_constant(control, X))
    rest = design.elements(*np.hsplit(both, 2))
    rest = replace(rest, table=np.nan_to_num(rest.table), orders=None)
    return weighted_sum([_exact(control, players), rest], [1, 1])


def extrapolated_parts(
    function: Function, X: Floats, space: InputSpace, players: Players, rng: np.random.Generator
) -> Floats:
    """What each player's part (players, 1) owes to the function's course beyond the runs `X`."""
    if space.independent and isinstance(function, Expansion):
        columns, whole = interaction_variances(function, space.laws)
        inside = interaction_variances(function, space.laws_within(X))[1]
        return shared_equally(players.holding(columns), (whole - inside)[:, None])
    design = cheap_design(space, players, FEW_POINTS // 2, rng)
    both = design.outputs(function, held_constant(function, X))
    return design.elements(*np.hsplit(both, 2)).parts[:, 0]


def _exact(expansion: Expansion, players: Players) -> Elements:
    laws = expansion.basis.laws
    columns, variances = interaction_variances(expansion, laws)
    coarse = interaction_variances(expansion, list(map(thinned, laws)))[1]
    shares, sets = _with_integration_error(variances, coarse), players.holding(columns)
    elements = np.tensordot(kept_subsets(players.count) @ sets.T, shares, 1)
    return Elements(shared_equally(sets, shares), elements, elements[-1].copy(), [2])


def _exact_product(function: Function, players: Players) -> Elements | None:
    """The elements of a product of one function of each input, or None for any other function.

    Such a product often has a heavy tail, on which Monte-Carlo converges slowly.
    """
    if not isinstance(function, Exponential) or not isinstance(function.exponent, Expansion):
        return None
    exponent, subsets, by_rule = function.exponent, kept_subsets(players.count), []
    if max(map(len, exponent.terms)) > 1:
        return None
    for laws in (exponent.basis.laws, list(map(thinned, exponent.basis.laws))):
        log_mean, by_column = exponential_moments(exponent, laws)
        spreads = np.bincount(players.of_column, by_column)
        left = np.exp(~subsets @ spreads) * np.expm1(subsets @ spreads)  # This is Var(Y) − V_-u.
        values = np.append(product_parts(np.expm1(spreads)), left)
        by_rule.append(values * (function.zero * np.exp(log_mean + function.centre)) ** 2)
    parts, elements = np.split(_with_integration_error(*by_rule), [players.count])
    return Elements(parts, elements, elements[-1].copy(), [2])


def _with_integration_error(fine: Floats, coarse: Floats) -> Floats:
    """Estimates of one output. Two deviations stand for the change on thinned nodes."""
    error = coarse - fine
    return np.column_stack([fine, error, -error])[..., None]
