"""From the outputs of a plan to its estimates."""

from collections.abc import Iterator

import numpy as np

from ..core.elements import conditional_variance
from ..core.subsets import sizes
from ..core.types import Floats, Ints
from ..core.uncertainty import Tally
from .estimates import Estimates, OrderTally, chain, from_subsets
from .plan import Plan

_PRIOR_TERMS = 8


def summarise(plan: Plan, y: Floats, control: Floats | None = None) -> Estimates:
    """The estimates for centred outputs `y` (runs, outputs), less those for `control` if given."""
    method, outputs = plan.method, y.shape[1]
    if plan.orders is None:
        replicates = min(method.replicates, int(plan.counts.sum()))
        tally = Tally(2**method.p, replicates, outputs)
        for units, entries, terms, squares in _terms(plan, y, control):
            turns = np.arange(units.start, units.stop) % replicates
            tally.add(entries + 1, turns, terms[:, 0])
            tally.add(2**method.p - 1, turns, squares)
        elements = tally.estimates()
        elements[0] = 0
        return from_subsets(elements, elements[-1].copy())

    orders = OrderTally(method.p, len(plan.counts), outputs)
    if method.estimator == "coupled":
        for units, entries, terms, _ in _terms(plan, y, control):
            orders.add(terms, plan.orders[units], entries)
        return orders.estimates()
    tally = Tally(1, len(plan.counts), outputs)
    for _, entries, _, squares in _terms(plan, y, control):
        tally.add(0, entries, squares)
    variance = tally.estimates()[0]
    for units, entries, terms, _ in _terms(plan, y, control):
        orders.add(chain(terms, 0, variance[0]), plan.orders[units], entries)
    return orders.estimates(variance)


def _terms(
    plan: Plan, y: Floats, control: Floats | None
) -> Iterator[tuple[slice, Ints, Floats, Floats]]:
    """For each block of units: its terms (units, terms, outputs), and each unit's mean square.

    Every point follows the law of the inputs, so all of them serve to estimate Var(Y).
    """
    method = plan.method

    def of(outputs: Floats, units: slice) -> tuple[Floats, Floats]:
        runs = outputs.reshape(-1, method.unit_runs, outputs.shape[1])[units]
        if method.estimator == "coupled":
            terms = conditional_variance(np.stack(np.broadcast_arrays(runs[:, :1], runs)))
        else:
            groups = runs.reshape(len(runs), -1, method.group, runs.shape[2])
            terms = method.terms(np.moveaxis(groups, 2, 0))
        return terms, np.square(runs).mean(axis=1)

    for units, entries in plan.blocks():
        terms, squares = of(y, units)
        if control is not None:
            control_terms, control_squares = of(control, units)
            terms, squares = terms - control_terms, squares - control_squares
        yield units, entries, terms, squares


def term_variances(plan: Plan, y: Floats) -> Floats:
    """The variance of one term of each proper subset, relative to Var(Y)², averaged over outputs.

    A few terms say little about their variance, so each is drawn towards the mean for its size.
    """
    moments = Tally(len(plan.counts), 1, 2 * y.shape[1])
    for _, entries, terms, _ in _terms(plan, y, None):
        moments.add(entries, 0, np.hstack([terms[:, 0], np.square(terms[:, 0])]))
    mean, square = np.hsplit(moments.estimates()[:, 0], 2)
    variance = np.einsum("no,no->o", y, y) / len(y)
    spread = plan.counts * np.maximum((square - mean**2) / variance**2, 0).mean(axis=1)
    size = sizes(plan.method.p)[1:-1] - 1
    typical = np.bincount(size, spread) / np.bincount(size, plan.counts - 1)
    shrunk = (spread + _PRIOR_TERMS * typical[size]) / (plan.counts - 1 + _PRIOR_TERMS)
    return np.maximum(shrunk, 1e-12)
