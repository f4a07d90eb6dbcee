"""What the Python side of the cases shares: the twins of the functions in prelude.R."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pysensitivity import r

Sampler = Callable[..., Any]


def uniform_all(d: int) -> Sampler:
    return lambda n: r.matrix(r.runif(d * n, -np.pi, np.pi), ncol=d)


def uniform_set(n: int, Sj: Any, Sjc: Any, xjc: Any) -> Any:
    return r.matrix(r.runif(n * len(Sj), -np.pi, np.pi), ncol=len(Sj))


def gaussian_all(mu: Any, sigma: Any) -> Sampler:
    return lambda n: r.rmvnorm(n, mu, sigma)


def gaussian_set(mu: Any, sigma: Any) -> Sampler:
    def Xset(n: int, Sj: Any, Sjc: Any, xjc: Any) -> Any:
        if Sjc is not None:
            return r.rcmvnorm(n, mu, sigma, Sj, Sjc, xjc)
        if len(Sj) > 1:
            return r.rmvnorm(n, mu[Sj], sigma[np.ix_(Sj, Sj)])
        return r.rnorm(n, mu[Sj], np.sqrt(sigma[Sj, Sj]))

    return Xset


def total(X: Any) -> Any:
    return X.sum(axis=1)


def curved(X: Any, a: float = 1) -> Any:
    """For all the points, or for one."""
    X = np.asarray(X)
    return a * X[..., 0] * X[..., -1] + np.sin(X) @ np.arange(1, X.shape[-1] + 1)
