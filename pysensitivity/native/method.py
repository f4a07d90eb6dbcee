"""What a study does, as plain data, and the rules about budgets that both sides share."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.subsets import heuristic_accuracies
from ..core.terms import conditional_variance, frozen_product
from ..core.types import Bools, Floats
from ..validation.limits import amount, check_subsets

LEAST_TERMS = 2
"""One term gives an estimate, and a second its error."""

RUNS_PER_PLAYER = 2000
"""The budget when the user names none."""

_MOST_REPLICATES = 64
_MOST_BY_DEFAULT = 16  # The subsets of more players are listed only if the user asks.
_PERMUTE = 'Pass aggregation="permutation", which lists no subsets.'


@dataclass(frozen=True)
class Method:
    """An estimator with an aggregation, on `p` players.

    `points_per_term` is κ in the paper. `residual` says that the elements are E_u, and not V_u.
    A *unit* is the smallest independent piece of a design, and costs `unit_runs`: it is one term
    for the subset aggregation, and all the terms along one order for the others.
    """

    estimator: str
    aggregation: str
    p: int
    points_per_term: int = 1
    residual: bool = True
    unit_runs: int = 1

    @property
    def least_units(self) -> int:
        if self.aggregation == "subset":
            return LEAST_TERMS * (2**self.p - 2)
        return LEAST_TERMS * self.sweep

    @property
    def sweep(self) -> int:
        """The number of orders must be a multiple of this."""
        return math.factorial(self.p) if self.aggregation == "exact_permutation" else 1

    @property
    def replicates(self) -> int:
        """Into how many independent parts a design is cut, to measure its errors."""
        if self.aggregation != "subset":
            return _MOST_REPLICATES
        return min(max(2**22 >> self.p, 8), _MOST_REPLICATES)

    def frozen(self, subsets: Bools) -> Bools:
        """The players that the points behind a term of each subset share."""
        return ~subsets if self.residual else subsets

    def terms(self, y: Floats) -> Floats:
        """Terms from centred outputs. The points behind one term lie along the first axis."""
        return conditional_variance(y) if self.residual else frozen_product(y)

    def shares(self) -> Floats:
        """The paper's share of the budget for every subset, when their variances are unknown."""
        return heuristic_accuracies(1, self.p)

    def check_subsets(self) -> None:
        if self.aggregation == "subset":
            check_subsets(self.p, 48 * self.replicates, _PERMUTE)

    def check_budget(self, budget: int, least: int, note: str = "") -> None:
        """Refuse a budget that would leave some element without an estimate and an error."""
        if budget < least:
            other = ' aggregation="permutation" needs less.' * (self.aggregation != "permutation")
            raise ValueError(
                f"budget={budget} is too small for this {self.aggregation} design; the smallest "
                f"that works is budget={least if least < 10**15 else amount(least)}.{note}{other}"
            )


@dataclass(frozen=True)
class Term:
    """One of the paper's two terms. `points` is None where the user chooses how many."""

    name: str
    residual: bool
    points: int | None

    def method(self, aggregation: str, p: int, points_per_term: int) -> Method:
        terms = 1 if aggregation == "subset" else p - 1
        runs = points_per_term * terms
        return Method(self.name, aggregation, p, points_per_term, self.residual, runs)


DOUBLE_MC = Term("double_mc", residual=True, points=None)
PICK_FREEZE = Term("pick_freeze", residual=False, points=2)


def affords_subsets(p: int, terms: int) -> bool:
    """Whether the subset aggregation beats permutations: it does, from twice its least budget."""
    return p <= _MOST_BY_DEFAULT and terms >= 2 * LEAST_TERMS * (2**p - 2)


def even_split(total: int, parts: int) -> list[int]:
    return np.diff(np.arange(parts + 1) * total // parts).tolist()
