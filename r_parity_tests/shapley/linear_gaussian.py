"""`shapleyLinearGaussian`."""

from typing import Any

import numpy as np
from scipy.linalg import block_diag

import pysensitivity as ps
from pysensitivity import r

from .. import samples
from ..calls import r_arguments
from ..outcomes import Case


def case(name: str, Beta: Any, Sigma: Any, **options: Any) -> Case:
    return Case(
        name,
        f"shapleyLinearGaussian(Beta, Sigma{r_arguments(options)})",
        lambda Beta, Sigma: ps.shapleyLinearGaussian(Beta, Sigma, **options),
        lambda: {"Beta": np.array(Beta, float), "Sigma": np.array(Sigma, float)},
    )


def _random_covariance(p: int) -> Any:
    A = r.matrix(r.rnorm(p * p), p)
    return A.T @ A


def _dense_example() -> Any:
    Sigma = _random_covariance(5)
    return ps.shapleyLinearGaussian(r.runif(5), Sigma)


def _block_example() -> Any:
    Sigma = block_diag(*(_random_covariance(5) for _ in range(5)))
    order = r.sample(25) - 1
    return ps.shapleyLinearGaussian(r.runif(25), Sigma[np.ix_(order, order)])


_FLAT = np.array([[1, 0], [1, 1], [2, -1], [0, 3]])
_CHAIN = np.eye(5) + 0.4 * (np.eye(5, k=1) + np.eye(5, k=-1))
_CLOSE = [[1, 0.99, 0.2], [0.99, 1, 0.25], [0.2, 0.25, 1]]

CASES = [
    Case(
        "dense example",
        "Sigma <- crossprod(matrix(rnorm(25), 5)); shapleyLinearGaussian(runif(5), Sigma)",
        _dense_example,
    ),
    Case(
        "block example",
        """Sigma <- matrix(0, 25, 25)
        for (b in split(1:25, rep(1:5, each = 5))) Sigma[b, b] <- crossprod(matrix(rnorm(25), 5))
        o <- sample(25); shapleyLinearGaussian(runif(25), Sigma[o, o])""",
        _block_example,
    ),
    case("independent", [1, -2, 3], np.diag([1, 4, 0.25])),
    case("two inputs", [1, 2], [[1, -0.5], [-0.5, 2]]),
    case("a block and a single input", [1, 1, 1], [[1, 0, 0], [0, 1, 1.8], [0, 1.8, 4]]),
    case("a chain is one block", [1, 2, 3, 4, 5], _CHAIN),
    case("zero coefficients", [0, 1, 0, 0, -1], _CHAIN),
    case("nine inputs", range(9), samples.gaussian(9)["sigma"]),
    case("equal inputs", [1, 2, 1], [[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 1]]),
    case("rank two", [1, 2, -1, 0.5], _FLAT @ _FLAT.T),
    case("a constant input", [1, 2, 3], [[1, 0, 0.5], [0, 0, 0], [0.5, 0, 1]]),
    case("tol", [1, 2, 3], _CLOSE, tol=0.05),
    case("unequal units", [1e-4, 1, 1], np.outer([1e4, 1, 1], [1e4, 1, 1]) * _CHAIN[:3, :3]),
]
