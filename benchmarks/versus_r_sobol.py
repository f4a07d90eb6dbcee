"""`morris`, `fast99` and the Sobol' estimators, here and in R, and the memory that they take."""

import tracemalloc
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import pysensitivity as ps
from pysensitivity import r
from r_parity_tests import environment
from r_parity_tests.calls import r_arguments
from r_parity_tests.sobol.sobol import FUNCTIONS

from . import timing
from .report import duration, short, table, times
from .versus_r import in_r

_TURNS = 3
_OAT = {"type": "oat", "levels": 6, "grid.jump": 3}


def _row(name: str, setup: str, r_call: str, call: Any) -> list[str]:
    def seeded(_: Any = None) -> Any:
        with r.with_seed(1):
            return np.asarray(call()).ravel("F")

    # These calls are short enough to fall within one slow spell of the machine. So the languages
    # take turns, and each gets its best turn.
    r_seconds = seconds = np.inf
    for _ in range(_TURNS):
        their_turn, expected = in_r(setup, r_call)
        r_seconds = min(r_seconds, their_turn)
        seconds = min(seconds, *timing.medians(seeded, [None]))
    here = f"{duration(seconds)} ({times(r_seconds / seconds)})"
    return [name, duration(r_seconds), here, short(np.abs(seeded() - expected).max())]


def _samples(n: int) -> list[pd.DataFrame]:
    names = [f"X{j + 1}" for j in range(8)]
    with r.with_seed(1):
        return [pd.DataFrame(r.matrix(r.runif(8 * n), n), columns=names) for _ in range(2)]


def _sobol_row(function: str, n: int = 10_000, **options: Any) -> list[str]:
    """The g-function is part of the time in both languages."""
    draw = f"data.frame(matrix(runif(8 * {n}), {n}))"
    X1, X2 = _samples(n)
    listed = "".join(f", {key}={value}" for key, value in options.items())
    return _row(
        f"`{function}`, n = {n:,}, p = 8{listed}",
        f"X1 <- {draw}; X2 <- {draw}; set.seed(1)",
        f"{function}(sobol.fun, X1, X2{r_arguments(options)})$S",
        lambda: getattr(ps, function)(ps.sobol_fun, X1, X2, **options).S,
    )


def rows() -> Iterator[list[str]]:
    yield _row(
        "`morris`, p = 8, r=(20, 200)",
        "design <- list(type = 'oat', levels = 6, grid.jump = 3)",
        "morris(sobol.fun, 8, c(20, 200), design)$ee",
        lambda: ps.morris(ps.sobol_fun, 8, (20, 200), _OAT).ee,
    )
    yield _row(
        "`fast99`, n = 10,003, p = 8",
        "",
        "fast99(sobol.fun, 8, 10003, q.arg = list(0, 1))$D1",
        lambda: ps.fast99(ps.sobol_fun, 8, 10_003).D1,
    )
    for function in FUNCTIONS:
        yield _sobol_row(function, nboot=100)
    yield _sobol_row("sobolSalt", scheme="B", nboot=100)


def _peak(n: int, nboot: int) -> str:
    X1, X2 = _samples(n)
    tracemalloc.start()
    ps.soboljansen(ps.sobol_fun, X1, X2, nboot)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:,.0f} MB"


def _added(function: str) -> list[str]:
    """The design's size, and the most memory that the call adds, the design included."""
    if function == "morris":
        name, given = "r = 500, p = 200", (200, 500, _OAT)
    else:
        name, given = "n = 5,000, p = 160", np.random.default_rng(0).random((2, 5000, 160))
    call = getattr(ps, function)
    tracemalloc.start()
    size = call(ps.sobol_fun, *given).X.nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [
        f"`{function}`, {name}",
        f"{size / 1e6:,.0f} MB",
        f"{peak / 1e6:,.0f} MB ({peak / size:.2f}×)",
    ]


def memory() -> None:
    sizes = (0, 100, 1000)
    table(
        "Peak memory of `soboljansen` with 8 inputs",
        ["n", *(f"nboot={nboot}" for nboot in sizes)],
        ([f"{n:,}", *(_peak(n, nboot) for nboot in sizes)] for n in (10_000, 40_000)),
    )
    header = ["Call", "Design", "Peak memory"]
    table("Memory of large designs", header, map(_added, ("soboljansen", "morris")))


def main() -> None:
    if fault := environment.find().fault():
        print(f"\nThe comparison with R is left out: {fault}")
    else:
        title = f"Screening and Sobol' indices beside {environment.find()}"
        table(title, ["Call", "R", "Here", "Difference"], rows())
    memory()
