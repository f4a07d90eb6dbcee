"""Error for a given number of model runs. Repeat k uses the seed k."""

import time
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

import pysensitivity as ps

from . import problems
from .report import risk_figure, short, table, times

BUDGET = 54_000
NAMES = {"double_mc": "double MC", "pick_freeze": "Pick-and-Freeze"}


def risk(problem: problems.Problem, repeats: int, rows: int = 0, **options: Any) -> np.ndarray:
    """Each repeat's sum of squared errors; with `rows`, from a fresh sample of that size."""
    errors = []
    for seed in range(repeats):
        rng = np.random.default_rng(seed)
        if rows:
            X = problem.inputs.sample(rows, rng)
            data = (X, problem.model(X), problem.model if options["variant"] == "mix" else None)
            result = ps.shapley_effects_from_data(*data, budget=BUDGET, rng=rng, **options)
        else:
            result = ps.shapley_effects(
                problem.model, problem.inputs, budget=BUDGET, rng=rng, **options
            )
        errors.append(np.square(result.effects - problem.exact).sum())
    return np.array(errors)


def with_error(errors: np.ndarray) -> str:
    return (
        f"{short(errors.mean())} ± {errors.std(ddof=1) / np.sqrt(len(errors)) / errors.mean():.0%}"
    )


def paper() -> None:
    """The two linear Gaussian experiments of the paper."""
    problem, means = problems.linear(), {}

    def rows() -> Iterator[list[str]]:
        for aggregation, estimator in product(("subset", "permutation"), NAMES):
            options = {"estimator": estimator, "aggregation": aggregation}
            risks = {"Known distribution": risk(problem, 500, **options)}
            for variant in ("mix", "knn"):
                risks[f"Sample, {variant}"] = risk(problem, 50, 10_000, variant=variant, **options)
            name = f"{aggregation.capitalize()}, {NAMES[estimator]}"
            means[name] = {key: errors.mean() for key, errors in risks.items()}
            yield [name, *map(with_error, risks.values())]

    header = ["Estimator", "Known distribution", "Sample, mix", "Sample, knn"]
    table("The paper's experiments (500 repeats; 50 from a sample)", header, rows())
    risk_figure("paper", "Linear Gaussian model, p = 10, budget 54,000", means)


def surrogate() -> None:
    """The coupled estimator, with and without a surrogate, against the paper's best."""
    methods = {
        "Permutation, double MC": (200, {"estimator": "double_mc", "aggregation": "permutation"}),
        "Subset, double MC": (200, {"aggregation": "subset"}),
        "Subset, optimal allocation": (200, {"allocation": "optimal"}),
        "Coupled": (200, {}),
        "Coupled + surrogate": (20, {"surrogate": True}),
    }
    means = {}

    def rows() -> Iterator[list[str]]:
        kinds = ("ishigami", "g_function", "linear", "discontinuous", "skewed")
        for problem in (getattr(problems, kind)() for kind in kinds):
            risks, seconds = {}, {}
            for name, (repeats, options) in methods.items():
                start = time.process_time()
                risks[name] = risk(problem, repeats, **options)
                seconds[name] = (time.process_time() - start) / repeats
            mean = means[problem.name] = {name: errors.mean() for name, errors in risks.items()}
            gain = mean["Subset, double MC"] / mean["Coupled + surrogate"]
            added = seconds["Coupled + surrogate"] - seconds["Coupled"]
            yield [problem.name, *map(with_error, risks.values()), times(gain), f"{added:.1f} s"]

    header = ["Model", *methods, "Gain on subset", "Added CPU time"]
    table("Error at 54,000 runs (200 repeats; 20 with the surrogate)", header, rows())
    risk_figure("surrogate", "Error at 54,000 model runs", means)
