"""The part of R that a ported script needs: its random stream, designs, quantiles and `matrix`."""

from .beta import rbeta
from .binomial import rbinom
from .draws import rexp, rlnorm, rnorm, runif, rweibull, sample
from .gamma import rchisq, rgamma, rt
from .hypercubes import improvedLHS, lhs, lhsDesign, maximinLHS, randomLHS
from .matrices import matrix
from .mvtnorm import mvrnorm, rcmvnorm, rmvnorm
from .one_draw import rcauchy, rgumbel, rlogis
from .poisson import rpois
from .quantiles.counts import qbinom, qpois
from .quantiles.location_scale import qcauchy, qexp, qgumbel, qlnorm, qlogis, qnorm, qunif
from .quantiles.shapes import qbeta, qchisq, qgamma, qt, qweibull
from .sequences import halton, sobol
from .stream import RNGkind, get_state, nextRNGStream, set_seed, set_state, with_seed
from .triangle import qtriangle, rtriangle
from .truncnorm import rtruncnorm

__all__ = [
    "RNGkind",
    "get_state",
    "halton",
    "improvedLHS",
    "lhs",
    "lhsDesign",
    "matrix",
    "maximinLHS",
    "mvrnorm",
    "nextRNGStream",
    "qbeta",
    "qbinom",
    "qcauchy",
    "qchisq",
    "qexp",
    "qgamma",
    "qgumbel",
    "qlnorm",
    "qlogis",
    "qnorm",
    "qpois",
    "qt",
    "qtriangle",
    "qunif",
    "qweibull",
    "randomLHS",
    "rbeta",
    "rbinom",
    "rcauchy",
    "rchisq",
    "rcmvnorm",
    "rexp",
    "rgamma",
    "rgumbel",
    "rlnorm",
    "rlogis",
    "rmvnorm",
    "rnorm",
    "rpois",
    "rt",
    "rtriangle",
    "rtruncnorm",
    "runif",
    "rweibull",
    "sample",
    "set_seed",
    "set_state",
    "sobol",
    "with_seed",
]
