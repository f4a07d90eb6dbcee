"""The paper's two estimators, double Monte-Carlo and Pick-and-Freeze.

The points behind a term share the frozen players, and draw the others afresh.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.elements import Elements, OrderTally, chain, from_subsets
from ...core.players import Players
from ...core.subsets import apportion, members, prefixes, sizes
from ...core.types import Floats
from ...core.uncertainty import Tally
from ...distributions.protocol import CheckedInputs
from ..many_outputs import output_blocks
from ..method import LEAST_TERMS, Method, Term, affords_subsets, even_split
from .estimator import Request
from .monte_carlo import MonteCarlo, every_order
from .plan import Plan, split_by_plan

_PRIOR_TERMS = 8


class PaperEstimator(MonteCarlo):
    def __init__(self, term: Term) -> None:
        self.name, self._term = term.name, term
        self.takes_n_inner = term.points is None

    def choose_method(self, request: Request, runs: int) -> Method:
        p, points = request.players.count, self._term.points or request.n_inner
        default = "subset" if affords_subsets(p, runs // points) else "permutation"
        return self._term.method(request.aggregation or default, p, points)

    def plan(
        self,
        method: Method,
        runs: int,
        d: int,
        rng: np.random.Generator,
        shares: Floats | None = None,
    ) -> Plan:
        p, seed, units = method.p, int(rng.integers(2**53)), runs // method.unit_runs
        if method.aggregation == "subset":
            shares = method.shares()[1:-1] if shares is None else shares
            return Plan(method, apportion(units, shares, LEAST_TERMS), None, seed)
        sweeps = units // method.sweep
        counts = even_split(sweeps, min(sweeps, method.replicates))
        if method.aggregation == "exact_permutation":
            orders = every_order(p, counts)
        else:
            unshuffled = np.tile(np.arange(p, dtype=np.min_scalar_type(p)), (units, 1))
            orders = rng.permuted(unshuffled, axis=1)
        return Plan(method, np.array(counts) * method.sweep, orders, seed)

    def points(self, plan: Plan, inputs: CheckedInputs, players: Players) -> Iterator[Floats]:
        method, rng = plan.method, np.random.default_rng(plan.seed)
        for units, entries in plan.blocks(inputs.d):
            if plan.orders is None:
                subsets = members(entries + 1, method.p)[:, None]
            else:
                subsets = prefixes(plan.orders[units])
            frozen = players.columns(method.frozen(subsets))
            frozen_first = np.argsort(-frozen.sum(axis=1), axis=1, kind="stable")
            points = inputs.sharing(frozen, frozen_first, method.points_per_term, rng)
            yield points.reshape(-1, inputs.d)

    def unit_terms(self, method: Method, y: Floats) -> Floats:
        by_term = y.reshape(len(y), -1, method.points_per_term, y.shape[2])
        return method.terms(np.moveaxis(by_term, 2, 0))

    def summarise(self, plan: Plan, y: Floats, control: Floats | None = None) -> Elements:
        if plan.orders is None:
            return self._summarise_subsets(plan, y, control)
        tally = Tally(1, len(plan.counts), y.shape[1])
        for _, entries, _, squares in self.terms_by_block(plan, y, control):
            tally.add(0, entries, squares)
        variance = tally.estimates()[0]
        orders = OrderTally(plan.method.p, len(plan.counts), y.shape[1])
        for units, entries, terms, _ in self.terms_by_block(plan, y, control):
            orders.add(chain(terms, 0, variance[0]), plan.orders[units], entries)
        return orders.estimates(variance)

    def _summarise_subsets(self, plan: Plan, y: Floats, control: Floats | None) -> Elements:
        replicates, cells = min(plan.method.replicates, int(plan.counts.sum())), 2**plan.method.p
        tally = Tally(cells, replicates, y.shape[1])
        for units, entries, terms, squares in self.terms_by_block(plan, y, control):
            turns = np.arange(units.start, units.stop) % replicates
            tally.add(entries + 1, turns, terms[:, 0])
            tally.add(cells - 1, turns, squares)
        elements = tally.estimates()
        elements[0] = 0
        return from_subsets(elements, elements[-1].copy())

    def term_variances(self, plans: Sequence[Plan], y: Floats) -> Floats | None:
        if plans[0].orders is not None:
            return None
        pairs = zip(plans, split_by_plan(y, plans), strict=True)
        each = [self._term_variances(plan, outputs) for plan, outputs in pairs]
        return np.average(each, axis=0, weights=[plan.runs for plan in plans])

    def _term_variances(self, plan: Plan, y: Floats) -> Floats:
        """The variance of a term of each proper subset, relative to Var(Y)², over the outputs.

        A few terms say little about their variance, so each is drawn towards the mean for its size.
        """
        variance = np.einsum("no,no->o", y, y) / len(y)
        spread = np.zeros(len(plan.counts))
        for block in output_blocks(variance > 0, len(y)):
            moments = Tally(len(plan.counts), 1, 2 * len(block))
            for _, entries, terms, _ in self.terms_by_block(plan, y[:, block], None):
                moments.add(entries, 0, np.hstack([terms[:, 0], np.square(terms[:, 0])]))
            mean, square = np.hsplit(moments.estimates()[:, 0], 2)
            spread += np.maximum((square - mean**2) / variance[block] ** 2, 0).sum(axis=1)
        spread = plan.counts * (spread / max(int(np.count_nonzero(variance)), 1))
        size = sizes(plan.method.p)[1:-1] - 1
        typical = np.bincount(size, spread) / np.bincount(size, plan.counts - 1)
        shrunk = (spread + _PRIOR_TERMS * typical[size]) / (plan.counts - 1 + _PRIOR_TERMS)
        return np.maximum(shrunk, 1e-12)
