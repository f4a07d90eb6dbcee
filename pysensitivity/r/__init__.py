"""The part of R that a ported script needs: its random stream, designs, quantiles and `matrix`."""

from .draws import rexp, rlnorm, rnorm, runif, rweibull, sample
from .hypercubes import lhs, randomLHS
from .matrices import matrix
from .mvtnorm import rcmvnorm, rmvnorm
from .quantiles import qbeta, qexp, qgamma, qlnorm, qnorm, qunif, qweibull
from .stream import get_state, set_seed, set_state, with_seed

__all__ = [
    "get_state",
    "lhs",
    "matrix",
    "qbeta",
    "qexp",
    "qgamma",
    "qlnorm",
    "qnorm",
    "qunif",
    "qweibull",
    "randomLHS",
    "rcmvnorm",
    "rexp",
    "rlnorm",
    "rmvnorm",
    "rnorm",
    "runif",
    "rweibull",
    "sample",
    "set_seed",
    "set_state",
    "with_seed",
]
