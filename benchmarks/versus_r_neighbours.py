"""The nearest-neighbour functions here and in R, on continuous and on tied data."""

import warnings
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np

import pysensitivity as ps
from pysensitivity import r
from r_parity_tests import environment

from .report import table
from .versus_r import compare

# These are the numbers of distinct values in the columns of a designed experiment.
LEVELS = (5, 4, 19, 40, 110, 54)


def _row(function: str, field: str, n: int, tied: bool = False, method: str = "knn") -> list[str]:
    """One call on six inputs. All the numbers in `field` are compared."""
    d = len(LEVELS)
    rounding = f"X <- floor(X * rep(c{LEVELS}, each = {n}))" if tied else ""
    setup = f"""U <- X <- matrix(runif({n * d}), {n}); {rounding}
    y <- c(U %*% (1:{d})) + 4 * U[, 1] * U[, 2]; set.seed(1)"""
    with r.with_seed(1):
        U = r.matrix(r.runif(n * d), n)
    X, y = np.floor(U * LEVELS) if tied else U, U @ range(1, d + 1) + 4 * U[:, 0] * U[:, 1]

    def call() -> Any:
        with warnings.catch_warnings(action="ignore", category=ps.InputWarning):  # Ties matter.
            return getattr(ps, function)(None, X, method=method).tell(y)[field].to_numpy().ravel()

    name = f"`{function}`, {n:,} {'tied ' * tied}rows, d = {d}" + ", tours" * (method == "rank")
    in_r = f'{{ x <- {function}(NULL, X, method = "{method}"); tell(x, y); x${field} }}'
    return compare(name, setup, in_r, call)


def rows() -> Iterator[list[str]]:
    yield _row("sobolshap_knn", "Shap", 5000)
    yield _row("pme_knn", "PME", 5000)
    yield _row("shapleysobol_knn", "Shap", 15_000, tied=True)
    yield _row("shapleysobol_knn", "Shap", 500, method="rank")


def main() -> None:
    if fault := environment.find().fault():
        print(f"\nThe comparison with R is left out: {fault}")
        return
    header = ["Call", "R", "One thread", f"{numba.get_num_threads()} threads", "Difference"]
    table(f"Nearest neighbours beside {environment.find()}", header, rows())
