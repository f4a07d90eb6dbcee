"""The further Sobol' estimators, replicated designs and screening, here and in R, by CPU time."""

import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import pysensitivity as ps
from pysensitivity import r
from r_parity_tests import environment, oracle
from r_parity_tests.outcomes import Case
from r_parity_tests.outputs import model_case, plain_case
from r_parity_tests.regression.vim import framed
from r_parity_tests.samples import smooth
from r_parity_tests.screening.further import sb
from r_parity_tests.sobol.sobol import frames
from r_parity_tests.tools.tools import design

from .report import duration, table, times

_ENOUGH = 0.1  # A call is repeated until it has taken this many seconds in all.


def _seconds(once: Callable[[], Any]) -> float:
    """The CPU time of the quickest call."""
    spent: list[float] = []
    while sum(spent) < _ENOUGH or (len(spent) < 2 and sum(spent) < 10 * _ENOUGH):
        start = time.process_time()
        once()
        spent.append(time.process_time() - start)
    return min(spent)


def _row(case: Case) -> list[str]:
    data = case.data()

    def here() -> None:
        with r.with_seed(1):
            case.python(**data)

    here()  # The first call imports and compiles.
    theirs, ours = (
        _seconds(oracle.run(f"function() {{ set.seed(1); {case.r}; 0 }}", data)),
        _seconds(here),
    )
    return [
        "`{}`, {}".format(*case.name.split(", ", 1)),
        duration(theirs),
        duration(ours),
        times(theirs / ours),
    ]


def cases() -> Iterator[Case]:
    samples, size = partial(frames, 5000, 6, 1), "n = 5,000, p = 6"
    yield model_case("sobolowen", f"{size}, nboot=100", partial(samples, 3), nboot=100)
    for function in ("soboltouati", "sobolTIIlo", "sobolTIIpf"):
        yield model_case(function, size, samples)
    yield model_case("sobolmara", size, partial(samples, 1))
    yield model_case("sobolMultOut", f"{size}, q=3", samples, "matrix", q=3, MCmethod="soboljansen")
    yield model_case("morrisMultOut", "8 inputs, r=50", model="by output", factors=8)
    ranges = {f"x{j}": [1, 2] for j in range(6)}
    yield model_case("delsa", size, par_ranges=ranges, samples=5000, method="sobol")
    pairs: dict[str, Any] = {"factors": 8, "N": 101**2, "nboot": 100}
    size = "8 inputs, N=101², nboot=100"
    yield model_case("sobolroalhs", f"order 2, {size}", order=2, **pairs)
    yield model_case("sobolroauc", f"order 1, {size}", order=1, constraints=[[0, 1]], **pairs)
    yield model_case("sobolrep", size, **pairs)
    rec = partial(model_case, "sobolrec", factors=6, precision=[0.01, 2])
    yield rec("order 1, 6 inputs, 10 layers", layers=[16, *[2] * 9], order=1)
    for method in ("al", "ar"):
        yield rec(f'6 inputs, q = 11, "{method}"', layers=121, order=2, method=method)
    yield sb("1,000 inputs, 30 rounds", 1000, 30)
    yield plain_case("EPtest", "n = 1,000, p = 3", partial(smooth, 1000), u=[0])
    yield plain_case("VIM", "n = 500, p = 6", partial(framed, 500, 6))
    sample = smooth(1000)
    yield plain_case(
        "sobolSmthSpl", "n = 1,000, p = 3", lambda: {"Y": sample["y"], "X": sample["X"]}
    )
    yield plain_case(
        "correlRatio", "n = 1,000", lambda: {"X": sample["y"], "y": sample["X"][:, 0] > 0}
    )
    for function in ("discrepancyCriteria_cplus", "maximin_cplus"):
        yield plain_case(function, "n = 1,000, d = 8", partial(design, 1000, 8))
    yield plain_case("parameterSets", "n = 5,000, p = 6", par_ranges=ranges, samples=5000)
    yield plain_case("addelman_const", "49 levels, 20 columns", dimension=20, levels=49)
    values = {f"x{j}": j / 7 for j in range(20)}
    text = [f"{name} = $({name})" for name in values] * 10
    yield plain_case("template.replace", "20 names, 200 lines", text=text, replacement=values)


def _peaks(name: str, call: Callable[[int], Any]) -> list[str]:
    """The peak of memory, in units of the design's own size."""
    cells = [name]
    for scale in (1, 4):
        tracemalloc.start()
        size = np.asarray(call(scale).X).nbytes
        cells.append(f"{tracemalloc.get_traced_memory()[1] / size:.1f} × {size / 1e6:.1f} MB")
        tracemalloc.stop()
    return cells


def main() -> None:
    warnings.simplefilter("ignore", ps.InputWarning)
    if fault := environment.obstacle():
        print(f"\nThe comparison with R is left out: {fault}")
    else:
        title = f"Further designs beside {environment.find()}"
        table(title, ["Call", "R", "Here", "Ratio"], map(_row, cases()))
    model = ps.ishigami_fun
    calls: dict[str, Callable[[int], Any]] = {
        "`sobolowen`": lambda k: ps.sobolowen(model, **frames(10_000 * k, 6, 1, 3), nboot=100),
        "`sobolroalhs`": lambda k: ps.sobolroalhs(model, 8, 20_000 * k, order=1, nboot=100),
        "`sobolrep`": lambda k: ps.sobolrep(model, 8, 20_000 * k, nboot=100),
        "`sobolrec`": lambda k: ps.sobolrec(model, 8, [2000 * k, 2, 2, 2], 1, (0.01, 2)),
    }
    header = ["Function", "Peak", "At four times the size"]
    table("Peak memory, as a multiple of the design", header, (_peaks(*x) for x in calls.items()))
