"""What the Monte-Carlo estimators share: each element is a mean of terms."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...core.elements import ALL_SUBSETS_UP_TO, Elements, weighted_sum
from ...core.players import Players
from ...core.subsets import all_orders, optimal_accuracies
from ...core.types import Bools, Floats, Ints
from ...distributions.protocol import CheckedInputs
from ...validation.limits import amount, check_memory
from ..analysis import Analysis
from ..many_outputs import by_blocks, output_blocks
from ..method import LEAST_TERMS, RUNS_PER_PLAYER, Method, even_split
from .estimator import KnownEstimator, Request, Runs
from .plan import Plan, joined, split_by_plan

SURROGATE_RUNS = 10  # A surrogate is run on a design this many times as large as the real one.
_PILOT_SHARE = 0.15


class MonteCarlo(KnownEstimator):
    """A subclass lays out the points behind its terms, and reads the terms back."""

    @abstractmethod
    def choose_method(self, request: Request, runs: int) -> Method:
        """The method for plans of `runs` each."""

    @abstractmethod
    def plan(
        self,
        method: Method,
        runs: int,
        d: int,
        rng: np.random.Generator,
        shares: Floats | None = None,
    ) -> Plan:
        """One plan for `d` columns. `shares` replaces the paper's shares of the proper subsets."""

    @abstractmethod
    def unit_terms(self, method: Method, y: Floats) -> Floats:
        """The terms (units, terms, outputs) from centred outputs (units, runs, outputs)."""

    @abstractmethod
    def summarise(self, plan: Plan, y: Floats, control: Floats | None = None) -> Elements:
        """The estimates for centred outputs `y` (runs, outputs), less those for `control`."""

    def budget(self, request: Request) -> int:
        return request.budget or RUNS_PER_PLAYER * request.players.count

    def method(self, request: Request) -> Method:
        if request.noise:
            raise ValueError(
                f'noise=True needs estimator="emulator": "{self.name}" takes every difference '
                "between two runs for an effect of the inputs."
            )
        if not request.inputs.conditions:
            raise ValueError(
                f'estimator="{self.name}" draws some inputs given the others, but these inputs can '
                'only be sampled. Use estimator="emulator", which is their default.'
            )
        budget = self.budget(request)
        method = self.choose_method(request, budget // _halves(request))
        method.check_subsets()
        method.check_budget(budget, (1 + request.piloted) * _least_runs(method, request))
        held, remedy = budget, "Lower budget."
        if request.regressor is not None:
            held, remedy = SURROGATE_RUNS * budget, "Lower budget, or leave out the surrogate."
        check_memory(16 * held, f"The outputs for budget={amount(budget)}", remedy)
        return method

    def pilot_runs(self, method: Method, request: Request) -> int:
        return max(_least_runs(method, request), int(_PILOT_SHARE * self.budget(request)))

    def plans(
        self,
        method: Method,
        request: Request,
        budget: int,
        rng: np.random.Generator,
        variances: Floats | None = None,
    ) -> list[Plan]:
        shares = None if variances is None else optimal_accuracies(variances, method.p)
        step = method.unit_runs * method.sweep
        parts = even_split(budget // step, _halves(request))
        return [self.plan(method, part * step, request.inputs.d, rng, shares) for part in parts]

    def extension(
        self, plans: Sequence[Plan], runs: int, inputs: CheckedInputs, players: Players, halves: int
    ) -> tuple[list[Plan], Floats]:
        last, rng = plans[-1], np.random.default_rng([plans[0].seed, 2**33, len(plans)])
        method, shares = last.method, last.counts / last.runs if last.orders is None else None
        if runs < (least := halves * method.least_units * method.unit_runs):
            raise ValueError(
                f"runs={runs} is too few to extend this {method.aggregation} design; the fewest "
                f"that work are runs={amount(least)}."
            )
        step = method.unit_runs * method.sweep
        sizes = even_split(runs // step, halves)
        more = [self.plan(method, size * step, inputs.d, rng, shares) for size in sizes]
        return more, np.vstack([X for plan in more for X in self.points(plan, inputs, players)])

    def usable(self, plans: Sequence[Plan], failed: Bools) -> tuple[list[Plan], Bools] | str:
        """A failed run takes its whole unit with it. The others stay independent of each other."""
        size, left = plans[0].method.unit_runs, []
        for plan, rows in zip(plans, split_by_plan(failed, plans), strict=True):
            left.append(plan.only(rows.reshape(-1, size).sum(axis=1) == 0))
            counts = left[-1].counts
            if (counts.min() if plan.orders is None else len(counts)) < LEAST_TERMS:
                return f"each takes a group of {size} runs with it, and too few groups are left"
        return left, ~failed.reshape(-1, size).any(axis=1).repeat(size)

    def analyse(self, runs: Runs) -> Analysis:
        blocks = output_blocks(runs.centred.varying, table_size(runs.plans[0].method))
        return Analysis(by_blocks(partial(self._plain, runs.plans), runs.centred.y, blocks))

    def _plain(self, plans: Sequence[Plan], y: Floats) -> Elements:
        plans = plans if plans[0].orders is None or len(plans) == 1 else [joined(plans)]
        pairs = zip(plans, split_by_plan(y, plans), strict=True)
        stages = [self.summarise(plan, outputs) for plan, outputs in pairs]
        return weighted_sum(stages, [plan.runs / len(y) for plan in plans])

    def terms_by_block(
        self, plan: Plan, y: Floats, control: Floats | None
    ) -> Iterator[tuple[slice, Ints, Floats, Floats]]:
        """For each block of units: their entries of `counts`, terms and mean squares.

        Every point follows the law of the inputs, so all of them serve to estimate Var(Y).
        """
        shape = (-1, plan.method.unit_runs, y.shape[1])
        for units, entries in plan.blocks(plan.method.p):
            outputs = y.reshape(shape)[units]
            terms, squares = self.unit_terms(plan.method, outputs), np.square(outputs).mean(axis=1)
            if control is not None:
                other = control.reshape(shape)[units]
                terms = terms - self.unit_terms(plan.method, other)
                squares = squares - np.square(other).mean(axis=1)
            yield units, entries, terms, squares


def table_size(method: Method) -> int:
    """The numbers in one output's table of elements."""
    listed = method.aggregation == "subset" or method.p <= ALL_SUBSETS_UP_TO
    return int(2**method.p if listed else 2 * method.p) * method.replicates


def _halves(request: Request) -> int:
    """A surrogate is fitted on one half of the runs, and corrected on the other."""
    return 1 if request.regressor is None else 2


def _least_runs(method: Method, request: Request) -> int:
    return _halves(request) * method.least_units * method.unit_runs


def every_order(p: int, sizes: Sequence[int]) -> Ints:
    """For each replicate, all p! orders, each as many times as its entry of `sizes`."""
    every = all_orders(p).astype(np.min_scalar_type(p))
    return np.concatenate([every.repeat(size, axis=0) for size in sizes])
