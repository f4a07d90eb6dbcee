"""The regression measures, `sobolrank` and the block estimates, here and in R."""

import math
from collections.abc import Iterator
from typing import Any

import numba

import pysensitivity as ps
from pysensitivity import r
from r_parity_tests import environment

from .report import table
from .versus_r import compare


def _row(function: str, field: str, n: int, d: int, **options: Any) -> list[str]:
    """One call on a linear model of inputs that are correlated in blocks of up to 12.

    All the numbers in `field` are compared.
    """
    logistic, blocks = options.get("logistic", False), math.ceil(d / 12)
    setup = f"""X <- matrix(runif({n * d}), {n}) + runif({n * blocks})
    y <- c(X %*% (1:{d})) + rnorm({n}, 0, {d}); X <- data.frame(X)
    {f"y <- as.numeric(y > {d * (d + 1) / 2})" if logistic else ""}
    set.seed(1)"""
    with r.with_seed(1):
        X = r.matrix(r.runif(n * d), n) + r.matrix(r.runif(n * blocks), n, d)
        y = X @ range(1, d + 1) + r.rnorm(n, 0, d)
    y = y > d * (d + 1) / 2 if logistic else y
    listed = "".join(f", {key}={value}" for key, value in options.items())
    in_r = listed.replace("True", "TRUE")

    def call() -> Any:
        if function == "sobolrank":
            return ps.sobolrank(None, X, **options).tell(y)[field].to_numpy().ravel("F")
        found = getattr(ps, function)(X, y, **options)[field]
        return found if field == "Shapley" else found.to_numpy().ravel("F")

    arguments = "function(X) y, X" if function == "sobolrank" else "X, y"
    name = f"`{function}`, n = {n:,}, d = {d}{listed}"
    return compare(name, setup, f"{function}({arguments}{in_r})${field}", call)


def rows() -> Iterator[list[str]]:
    yield _row("lmg", "lmg", 1000, 12)
    yield _row("pmvd", "pmvd", 1000, 12)
    yield _row("lmg", "conf_int", 1000, 6, nboot=100)
    yield _row("lmg", "lmg", 1000, 8, logistic=True)
    for n in (1000, 10_000):
        yield _row("src", "SRC", n, 10, nboot=1000)
    yield _row("pcc", "PCC", 1000, 10, nboot=100)
    yield _row("pcc", "PRCC", 1000, 10, rank=True, nboot=100)
    yield _row("johnson", "johnson", 1000, 10, nboot=1000)
    yield _row("src", "SRC", 1000, 10, logistic=True, nboot=100)
    yield _row("sobolrank", "S", 10_000, 10, nboot=100)
    yield _row("shapleyBlockEstimationX", "Shapley", 1000, 60, M=12)


def main() -> None:
    if fault := environment.find().fault():
        print(f"\nThe comparison with R is left out: {fault}")
        return
    header = ["Call", "R", "One thread", f"{numba.get_num_threads()} threads", "Difference"]
    table(f"Regression and rank measures beside {environment.find()}", header, rows())
