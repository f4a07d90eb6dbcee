"""HSIC and R's other measures, here and in R, by the processor's time on one thread.

Where R would take minutes, it runs fewer resamples or permutations, and its time is scaled up.
"""

import statistics
import subprocess
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import pysensitivity as ps
from pysensitivity import r
from r_parity_tests import environment

from . import timing
from .report import duration, table, times

_SETUP = """suppressMessages({library(sensitivity); loadNamespace("ks"); library(DiceKriging)})
set.seed(1); X <- matrix(runif(8000), 1000); f <- function(X) 3 + sobol.fun(X); y <- f(X)
Z <- qnorm(X); laws <- rep(list(list("norm", c(0, 1))), 8); deltas <- seq(-1, 1, 0.2)
fit <- km(~1, data.frame(X[1:40, 1:3]), y[1:40], "matern5_2", 4, c(0.5, 0.5, 0.5), 1)
seconds <- function(call) {
    run <- function(k) sum(system.time(capture.output(for (i in 1:k) eval(call)))[1:2]) / k
    if ((first <- run(1)) > 1) first else run(ceiling(0.5 / max(first, 1e-3)))
}"""


def in_r(setup: str, *calls: str) -> list[float]:
    """R's seconds for each call. One that takes under a second is warmed up, and repeated."""
    timed = ", ".join(f"seconds(quote({call}))" for call in calls)
    code = f"{_SETUP}\n{setup}\ncat(suppressWarnings(c({timed})))"
    done = subprocess.run(["Rscript", "-"], input=code, capture_output=True, text=True, check=True)
    return list(map(float, done.stdout.split()))


def here(call: Callable[[], Any]) -> float:
    """The median of at least three calls, after one that warms up."""
    seconds: list[float] = []
    while len(seconds) < 4 or sum(seconds[1:]) < 0.3:
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    return statistics.median(seconds[1:])


def row(
    name: str, r_call: str, call: Callable[[], Any], scaled: Any = None, setup: str = ""
) -> list[str]:
    """`scaled` has two small counts for the `{}` in R's call, and then the real one."""
    if scaled:
        few, more, count = scaled
        short, long = in_r(setup, r_call.format(few), r_call.format(more))
        theirs = long + (long - short) * (count - more) / (more - few)
    else:
        (theirs,) = in_r(setup, r_call)
    ours = here(call)
    return [
        name,
        duration(theirs) + " (scaled)" * bool(scaled),
        duration(ours),
        times(theirs / ours),
    ]


def _model(X: Any) -> Any:
    return 3 + ps.sobol_fun(X)


def rows() -> Iterator[list[str]]:
    r.set_seed(1)
    X = r.matrix(r.runif(8000), 1000)
    y, Z, laws, deltas = _model(X), r.qnorm(X), [("norm", (0, 1))] * 8, np.linspace(-1, 1, 11)
    hsic = partial(ps.sensiHSIC, _model, X)
    yield row("`sensiHSIC`", "sensiHSIC(f, X)", hsic)
    yield row(
        "`sensiHSIC`, `nboot=100`",
        "sensiHSIC(f, X, nboot = {})",
        partial(hsic, nboot=100),
        (0, 8, 100),
    )
    yield row(
        "`sensiHSIC`, `anova`, `sobolev1`",
        'sensiHSIC(f, X, kernelX = "sobolev1", anova = list(obj = "both"))',
        partial(hsic, kernelX="sobolev1", anova={"obj": "both"}),
    )
    for kernel, method in [
        ("rbf", "Asymptotic"),
        ("rbf", "Gamma"),
        ("rbf", "Permutation"),
        ("laplace", "Permutation"),
    ]:
        shuffled = method == "Permutation"
        yield row(
            f"`testHSIC`, `{method}`, `{kernel}`" + ", `B=500`" * shuffled,
            f'testHSIC(x, "{method}"' + ", {}" * shuffled + ")",
            partial(ps.testHSIC, hsic(kernelX=kernel), method, 500),
            (5, 20, 500) if shuffled else None,
            f'x <- sensiHSIC(f, X, kernelX = "{kernel}")',
        )
    for n in (300, 1000):
        yield row(
            f"`sensiFdiv`, n = {n:,}",
            f"sensiFdiv(f, X[1:{n}, ])",
            partial(ps.sensiFdiv, _model, X[:n]),
        )
    yield row("`qosa`, n = 300", "qosa(f, X[1:300, ])", partial(ps.qosa, _model, X[:300]))
    fit = {"X": X[:40, :3], "y": y[:40], "trend.coef": 4, "range.val": 0.5, "sd2": 1}
    yield row(
        "`sobolGP`, 3 inputs, 40 runs, samples of 500, `nboot=20`",
        "sobolGP(fit, X1 = data.frame(X[1:500, 1:3]), "
        "X2 = data.frame(X[501:1000, 1:3]), nboot = 20)",
        partial(ps.sobolGP, fit, X1=X[:500, :3], X2=X[500:, :3], nboot=20),
    )
    yield row(
        "`PLI`, 11 deltas",
        "PLI(Z, 0.01, 1e5, deltas, laws)",
        partial(ps.PLI, Z, 0.01, 1e5, deltas, laws),
    )
    for function, inputs in [
        ("PLIquantile", ()),
        ("PLIsuperquantile", ()),
        ("PLIquantile_multivar", ([0, 1],)),
    ]:
        yield row(
            f"`{function}`, 11 deltas, `nboot=100`",
            f"{function}(0.9, Z, y, {'1:2, ' * len(inputs)}deltas, laws, nboot = 100)",
            partial(getattr(ps, function), 0.9, Z, y, *inputs, deltas, laws, nboot=100),
        )
    yield row("`support`", "support(f, X)", partial(ps.support, _model, X))
    yield row(
        "`PoincareOptimal`, 500 knots",
        'PoincareOptimal(list("norm", 0, 1), -1, 2)',
        partial(ps.PoincareOptimal, ("norm", 0, 1), -1, 2),
    )
    yield row("`PoincareConstant`", "PoincareConstant()", ps.PoincareConstant)
    yield row(
        "`rnorm_trunc`, 100,000 draws",
        "rnorm.trunc(1e5, min = -1)",
        partial(ps.rnorm_trunc, 1e5, min=-1),
    )


def _large() -> list[str]:
    X = r.matrix(r.runif(160_000), 20_000)
    results = []
    first = timing.time_and_peak(lambda: results.append(ps.sensiHSIC(_model, X)))
    return [first, timing.time_and_peak(lambda: ps.testHSIC(results[0], "Permutation", 500))]


def main() -> None:
    if fault := environment.find().fault():
        print(f"\nThe comparison with R is left out: {fault}")
    else:
        title = f"Other measures on 1,000 rows of 8 inputs, beside {environment.find()}"
        with (
            threadpool_limits(1),
            warnings.catch_warnings(action="ignore", category=ps.InputWarning),
        ):
            table(title, ["Call", "R", "Here", "Ratio"], rows())
    header = ["`sensiHSIC`", "then `testHSIC`, 500 permutations"]
    table(
        "Time and peak memory on 20,000 rows of 8 inputs", header, [timing.in_new_process(_large)]
    )
