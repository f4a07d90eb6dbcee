"""`shapleySubsetMc`."""

from typing import Any

import numpy as np

import pysensitivity as ps
from pysensitivity import r

from ..outcomes import Case
from ..samples import coded, factorial, factors, logical, mixed, named, rounded, smooth
from .calls import subset_mc as case


def _gaussian_example() -> Any:
    A = r.matrix(r.rnorm(16), 4)
    X = r.matrix(r.rnorm(2000), 500) @ np.linalg.cholesky(A.T @ A).T
    return ps.shapleySubsetMc(X=X, Y=X.sum(axis=1), Ntot=300)


def _mixed_example() -> Any:
    X = r.matrix(r.rnorm(1600), 200)
    X[:, 0], X[:, 1], X[:, 3] = (X[:, 0] / 2).round(), X[:, 1] > 2, 4 - 2 * X[:, 3].round()
    X[(X[:, 5] > 0) & (X[:, 5] < 1), 5] = 1
    return ps.shapleySubsetMc(X, ps.sobol_fun(X), cat=[0, 1], discrete=[3, 5], Ntot=700, Ni=10)


def _old_kind(X: Any, y: Any) -> Any:
    r.set_seed(3, "Rounding")
    return ps.shapleySubsetMc(X, y, 200, cat=[1, 3])


CASES = [
    case("defaults", smooth),
    case("two inputs", lambda: smooth(50, 2)),
    case("data frame", named, Ntot=120),
    case("logical column", logical, Ntot=120),
    case("Ntot", lambda: smooth(80, 5), Ntot=500),
    case("Ntot rounded half to even", smooth, Ntot=15),
    case("Ntot not whole", smooth, Ntot=100.7),
    case("Ntot too small for some subsets", lambda: smooth(80, 5), Ntot=15),
    case("Ni = 2", smooth, Ntot=150, Ni=2),
    case("Ni = 10", smooth, Ntot=150, Ni=10),
    case("Ni = N", lambda: smooth(12), Ni=12),
    case("noise", smooth, noise=True),
    case("noise with Ntot", smooth, Ntot=150, noise=True),
    case("ties undeclared", coded, Ntot=300),
    case("cat", coded, Ntot=300, cat=[1, 3]),
    case("cat without Ntot", lambda: coded(40), cat=[1, 3]),
    case("weight", coded, Ntot=300, cat=[1, 3], weight=[0.3, 2.5]),
    case("weight 0", coded, Ntot=300, cat=[1, 3], weight=[0, 1]),
    case("discrete", coded, Ntot=300, discrete=[1, 2]),
    case(
        "everything", coded, Ntot=250, Ni=4, cat=[1, 3], weight=[2, 0.1], discrete=[2], noise=True
    ),
    case("factors", mixed, Ntot=400, cat=[0, 2]),
    case("only factors, with noise", factors, Ntot=120, cat=[0, 1, 2], noise=True),
    case("factorial", factorial, Ntot=300),
    case("factorial, discrete", factorial, discrete=[0, 1, 2, 3]),
    case("factorial, cat", factorial, Ntot=200, cat=[0, 1, 2, 3], noise=True),
    case("weights whose sums tie", factorial, Ni=9, cat=[0, 1, 2, 3], weight=[0.1, 0.2, 0.3, 0.6]),
    case("one decimal", rounded, Ntot=1500),
    case("one decimal, all rows", lambda: rounded(130, 4), Ni=5),
    case("one decimal, discrete", rounded, Ntot=500, discrete=[0, 1, 2, 3, 4], noise=True),
    case("one decimal, weights", mixed, Ntot=450, cat=[0, 2], weight=[0.01, 0.04], noise=True),
    Case(
        "Rounding sample kind",
        'set.seed(3, sample.kind = "Rounding"); shapleySubsetMc(X, y, 200, cat = c(2, 4))',
        _old_kind,
        coded,
    ),
    Case(
        "Gaussian example",
        """A <- matrix(rnorm(16), 4); X <- matrix(rnorm(2000), 500) %*% chol(crossprod(A))
        shapleySubsetMc(X = X, Y = rowSums(X), Ntot = 300)""",
        _gaussian_example,
    ),
    Case(
        "mixed example",
        """X <- matrix(rnorm(1600), 200)
        X[, c(1, 2, 4)] <- cbind(round(X[, 1] / 2), X[, 2] > 2, 4 - 2 * round(X[, 4]))
        X[X[, 6] > 0 & X[, 6] < 1, 6] <- 1
        shapleySubsetMc(X, sobol.fun(X), cat = 1:2, discrete = c(4, 6), Ntot = 700, Ni = 10)""",
        _mixed_example,
    ),
]
