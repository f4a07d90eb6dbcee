"""The part of R that a ported script needs: its random stream, `matrix` and mvtnorm's draws."""

from .draws import rlnorm, rnorm, runif, sample
from .matrices import matrix
from .mvtnorm import rcmvnorm, rmvnorm
from .stream import get_state, set_seed, set_state, with_seed

__all__ = [
    "get_state",
    "matrix",
    "rcmvnorm",
    "rlnorm",
    "rmvnorm",
    "rnorm",
    "runif",
    "sample",
    "set_seed",
    "set_state",
    "with_seed",
]
