"""The coupled estimator: all the terms along an order come from one pair of Sobol' points."""

from collections.abc import Iterator

import numpy as np

from ...core.elements import Elements, OrderTally
from ...core.players import Players
from ...core.quasi_random import SobolPoints
from ...core.terms import conditional_variance
from ...core.types import Floats, Ints
from ...distributions.protocol import CheckedInputs
from ..method import Method
from .estimator import Request
from .monte_carlo import MonteCarlo, every_order
from .plan import Plan, block_units, power_of_two

_LEAST_SCRAMBLES = 12


class Coupled(MonteCarlo):
    name = "coupled"

    def choose_method(self, request: Request, runs: int) -> Method:
        if request.allocated:
            raise ValueError(
                'allocation applies to aggregation="subset" alone, with "double_mc" or '
                '"pick_freeze". Leave it out, or choose those.'
            )
        if request.aggregation == "subset":
            raise ValueError(
                'estimator="coupled" works along orders of the inputs. Use '
                'aggregation="permutation" or "exact_permutation", or estimator="double_mc".'
            )
        if not request.inputs.transforms:
            raise ValueError(
                'estimator="coupled" needs inputs with a method transform(uniforms, order). Add '
                'one, or use estimator="double_mc".'
            )
        return self.along_orders(request.players.count, request.aggregation or "permutation")

    @classmethod
    def along_orders(cls, p: int, aggregation: str) -> Method:
        return Method(cls.name, aggregation, p, 2, unit_runs=p + 1)

    def plan(
        self,
        method: Method,
        runs: int,
        d: int,
        rng: np.random.Generator,
        shares: Floats | None = None,
    ) -> Plan:
        p, seed = method.p, int(rng.integers(2**53))
        sizes = _scramble_sizes(runs // method.unit_runs // method.sweep)
        counts = np.array(sizes) * method.sweep
        if method.aggregation == "exact_permutation":
            return Plan(method, counts, every_order(p, sizes), seed)
        # Orders that come from the Sobol' points too are evenly spread.
        blocks = _sobol_blocks(method, d, counts, seed)
        orders = [np.argsort(sobol[:, :p]).astype(np.min_scalar_type(p)) for sobol in blocks]
        return Plan(method, counts, np.concatenate(orders), seed)

    def points(self, plan: Plan, inputs: CheckedInputs, players: Players) -> Iterator[Floats]:
        """Point j of a unit takes z′ for the first j players of its order, and z for the others.

        The conditionals are taken in the reverse order, so it shares those others with point 0.
        """
        assert plan.orders is not None
        d, start = inputs.d, 0
        for sobol in _sobol_blocks(plan.method, d, plan.counts, plan.seed):
            orders = plan.orders[start : start + len(sobol)]
            redrawn = np.argsort(orders)[:, None, :] < np.arange(plan.method.p + 1)[:, None]
            z, z_prime = sobol[:, None, -2 * d : -d], sobol[:, None, -d:]
            uniforms = np.where(players.columns(redrawn), z_prime, z)
            yield inputs.transform(uniforms, players.column_orders(orders[:, ::-1])).reshape(-1, d)
            start += len(sobol)

    def unit_terms(self, method: Method, y: Floats) -> Floats:
        return conditional_variance(np.stack(np.broadcast_arrays(y[:, :1], y)))

    def summarise(self, plan: Plan, y: Floats, control: Floats | None = None) -> Elements:
        assert plan.orders is not None
        tally = OrderTally(plan.method.p, len(plan.counts), y.shape[1])
        for units, entries, terms, _ in self.terms_by_block(plan, y, control):
            tally.add(terms, plan.orders[units], entries)
        return tally.estimates()


def _scramble_sizes(total: int) -> list[int]:
    """Scrambles whose size is a power of two, and one more for what is left."""
    size = power_of_two(total // _LEAST_SCRAMBLES)
    return [size] * (total // size) + [total % size] * (total % size > 0)


def _sobol_blocks(method: Method, d: int, counts: Ints, seed: int) -> Iterator[Floats]:
    """For each unit, p coordinates for its order if that is random, then d for z and d for z′."""
    width = 2 * d + (method.p if method.aggregation == "permutation" else 0)
    for replicate, count in enumerate(counts.tolist()):
        stream = SobolPoints(width, np.random.default_rng([seed, replicate]))
        step = min(block_units(method, d), power_of_two(2 * count - 1))
        for start in range(0, count, step):
            yield stream.draw(step)[: count - start]
