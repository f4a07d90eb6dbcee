"""Time and peak memory of each estimator, at a usual size and at ten times it. Linux only."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import pysensitivity as ps

from . import problems, timing
from .report import table

PROBLEM = problems.linear(8)
MODEL, INPUTS = PROBLEM.model, PROBLEM.inputs
FOUR = problems.linear(4).inputs


def sample(n: int, p: int = 8) -> tuple[np.ndarray, np.ndarray]:
    X = problems.linear(p).inputs.sample(n, 0)
    return X, MODEL(X)


def known(budget: int, **options: Any) -> Any:
    return ps.shapley_effects(MODEL, INPUTS, budget=budget, rng=0, **options)


def two_steps(budget: int) -> Any:
    design = ps.shapley_design(INPUTS, budget=budget, rng=0)
    return design.tell(MODEL(design.X))


def linear_gaussian(blocks: int) -> Any:
    return ps.shapleyLinearGaussian(np.ones(16 * blocks), np.kron(np.eye(blocks), 1 + np.eye(16)))


# By name: what is counted, its usual number, and the call for a given number.
CASES: dict[str, tuple[str, int, Callable[[int], Any]]] = {
    "`shapleySubsetMc`, all rows": ("N", 10_000, lambda n: ps.shapleySubsetMc(*sample(n))),
    "`shapleySubsetMc`, p = 10, `Ntot=54000`": (
        "N",
        10_000,
        lambda n: ps.shapleySubsetMc(*sample(n, 10), Ntot=54_000),
    ),
    "`shapleysobol_knn`": ("N", 10_000, lambda n: ps.shapleysobol_knn(MODEL, sample(n)[0])),
    "`shapleyPermRand`": (
        "m",
        10_000,
        lambda m: ps.shapleyPermRand(MODEL, INPUTS.Xall, INPUTS.Xset, 8, 1e4, m),
    ),
    "`shapleyPermEx`, d = 4": (
        "No",
        1000,
        lambda No: ps.shapleyPermEx(MODEL, FOUR.Xall, FOUR.Xset, 4, 1e4, No),
    ),
    "`shapleyLinearGaussian`": ("blocks of 16", 2, linear_gaussian),
    "`shapley_effects`, coupled": ("budget", 10**6, known),
    "`shapley_effects`, double MC": ("budget", 10**6, partial(known, estimator="double_mc")),
    "`shapley_effects`, Pick-and-Freeze": (
        "budget",
        10**6,
        partial(known, estimator="pick_freeze"),
    ),
    "`shapley_effects`, surrogate": (
        "budget",
        20_000,
        lambda budget: ps.shapley_effects(
            ps.sobol_fun, problems.g_function().inputs, budget=budget, surrogate=True, rng=0
        ),
    ),
    "`shapley_design` and `tell`": ("budget", 10**5, two_steps),
    "`shapley_effects_from_data`, knn": (
        "N",
        10_000,
        lambda n: ps.shapley_effects_from_data(*sample(n), variant="knn", rng=0),
    ),
    "`shapley_effects_from_data`, mix, budget 5 N": (
        "N",
        10_000,
        lambda n: ps.shapley_effects_from_data(*sample(n), MODEL, variant="mix", budget=5 * n),
    ),
}


def measure(name: str, size: int) -> str:
    """In a process of its own, after a smaller call has loaded what is needed."""
    _, usual, call = CASES[name]
    call(max(usual // 10, 1))
    return timing.time_and_peak(partial(call, size))


def main() -> None:
    def row(name: str) -> list[str]:
        counted, usual, _ = CASES[name]
        cells = (timing.in_new_process(measure, name, k * usual) for k in (1, 10))
        return [name, f"{counted} = {usual:,}", *cells]

    header = ["Call (p = 8 unless given)", "Usual size", "There", "At ten times it"]
    table("Time, and the peak memory of the whole process", header, map(row, CASES))
