"""An estimator with an aggregation: what a term costs, what it freezes, and how many to afford."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.elements import conditional_variance, frozen_product
from ..core.subsets import heuristic_accuracies
from ..core.types import Bools, Floats
from ..inputs.limits import amount, check_subsets

LEAST_TERMS = 2
"""One term gives an estimate, and a second its error."""

RUNS_PER_INPUT = 2000
"""The budget when the user names none."""

_MOST_REPLICATES = 64
_MOST_BY_DEFAULT = 16  # inputs whose subsets are listed unasked
_PERMUTE = 'Pass aggregation="permutation", which lists no subsets.'


@dataclass(frozen=True)
class Method:
    """`group` is the number of points behind one term: κ in the paper.

    A *unit* is the smallest independent piece of a design: one term for the subset aggregation,
    and all the terms along one order for the others.
    """

    estimator: str
    aggregation: str
    p: int
    group: int

    @property
    def residual(self) -> bool:
        """Whether the elements are E_u, and not V_u."""
        return self.estimator != "pick_freeze"

    @property
    def unit_runs(self) -> int:
        if self.estimator == "coupled":
            return self.p + 1
        return self.group * (1 if self.aggregation == "subset" else self.p - 1)

    @property
    def least_units(self) -> int:
        if self.aggregation == "subset":
            return LEAST_TERMS * (2**self.p - 2)
        return LEAST_TERMS * self.sweep

    @property
    def sweep(self) -> int:
        """Orders come in multiples of this."""
        return math.factorial(self.p) if self.aggregation == "exact_permutation" else 1

    @property
    def replicates(self) -> int:
        """Into how many independent parts a design is cut, to measure its errors."""
        if self.aggregation != "subset":
            return _MOST_REPLICATES
        return min(max(2**22 >> self.p, 8), _MOST_REPLICATES)

    def frozen(self, subsets: Bools) -> Bools:
        """The inputs that the points behind a term of each subset share."""
        return ~subsets if self.residual else subsets

    def terms(self, y: Floats) -> Floats:
        """The terms of groups of centred outputs, whose members lie along the first axis."""
        return conditional_variance(y) if self.residual else frozen_product(y)

    def shares(self) -> Floats:
        """The paper's share of the budget for every subset, when their variances are unknown."""
        return heuristic_accuracies(1, self.p)

    def check_subsets(self, outputs: int = 1) -> None:
        if self.aggregation == "subset":
            check_subsets(self.p, 48 * self.replicates * outputs, _PERMUTE)

    def check_budget(self, budget: int, least: int, note: str = "") -> None:
        """Refuse a budget that would leave some element without an estimate and an error."""
        if budget < least:
            other = ' aggregation="permutation" needs less.' * (self.aggregation != "permutation")
            raise ValueError(
                f"budget={budget} is too small for this {self.aggregation} design; the smallest "
                f"that works is budget={least if least < 10**15 else amount(least)}.{note}{other}"
            )


def affords_subsets(p: int, terms: int) -> bool:
    """Whether the subset aggregation beats permutations: it does, from twice its least budget."""
    return p <= _MOST_BY_DEFAULT and terms >= 2 * LEAST_TERMS * (2**p - 2)


def even_split(total: int, parts: int) -> list[int]:
    return np.diff(np.arange(parts + 1) * total // parts).tolist()
