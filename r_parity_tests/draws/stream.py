"""`pysensitivity.r`."""

from functools import partial
from typing import Any

import numpy as np

from pysensitivity import r

from .. import samples
from ..calls import r_arguments
from ..outcomes import Case

exact, normal = partial(Case, tol=0), partial(Case, tol=1e-14)


def _old_kind(draw: Any) -> Any:
    r.set_seed(7, sample_kind="Rounding")
    return draw()


def _resumed() -> Any:
    r.runif(700)
    state = r.get_state()
    r.set_seed(99)
    r.set_state(state)
    return r.runif(5)


def _state_after(draws: int) -> Any:
    r.runif(draws)
    return r.get_state()


def _interrupted() -> Any:
    first = r.runif(2)
    with r.with_seed(5):
        inner = r.runif(2)
    return [first, inner, r.runif(2)]


def _quantiles(function: str, **options: Any) -> Case:
    p = [-40, -1.2, -0.3, -1e-9] if options.get("log_p") else [1e-12, 0.2, 0.5, 0.97]
    call = f"{function}(p{r_arguments(options)})"
    return Case(call, call, lambda p: getattr(r, function)(p, **options), lambda: {"p": p})


_LAWS = {
    "qunif": {"min": [-1, 0], "max": 2.5},
    "qnorm": {"mean": 1, "sd": [2, 0.1]},
    "qlnorm": {"meanlog": 0.3, "sdlog": 0.5},
    "qexp": {"rate": [2, 0.1]},
    "qweibull": {"shape": [0.5, 3], "scale": 2},
    "qgamma": {"shape": [0.7, 4], "rate": 3},
    "qbeta": {"shape1": [0.6, 2], "shape2": 5},
    "qlogis": {"location": 1, "scale": [2, 0.1]},
    "qcauchy": {"location": 1, "scale": [2, 0.1]},
    "qchisq": {"df": [0.7, 4]},
    "qt": {"df": [2.5, 30]},
    "qbinom": {"size": [1, 40, 900], "prob": [0.3, 0.8]},
}
_TAILS = ({}, {"lower_tail": False}, {"log_p": True}, {"lower_tail": False, "log_p": True})

_SAMPLES = {
    "shuffle": ("sample(1000)", lambda: r.sample(1000)),
    "of one": ("sample(1)", lambda: r.sample(1)),
    "part": ("sample(100, 7)", lambda: r.sample(100, 7)),
    "none": ("sample(5, 0)", lambda: r.sample(5, 0)),
    "with replacement": ("sample(6, 500, TRUE)", lambda: r.sample(6, 500, True)),
    "of text": ('sample(c("a", "b", "c", "d"))', lambda: r.sample(["a", "b", "c", "d"])),
    "of a matrix": ("sample(matrix(1:6, 2))", lambda: r.sample(r.matrix(range(1, 7), 2))),
    "at 2^15": ("sample(32768, 40)", lambda: r.sample(32768, 40)),
    "above 2^15": ("sample(32769, 40)", lambda: r.sample(32769, 40)),
    "above 2^16": ("sample(65537, 40)", lambda: r.sample(65537, 40)),
    "at 1e7": ("sample(1e7, 2e4)", lambda: r.sample(1e7, 2e4)),
    "above 1e7": ("sample(1e7 + 1, 2e4)", lambda: r.sample(1e7 + 1, 2e4)),
    "below 2^31": ("sample(2^31 - 1, 20)", lambda: r.sample(2**31 - 1, 20)),
    "at 2^31": ("sample(2^31, 20)", lambda: r.sample(2**31, 20)),
    "above 2^31": ("sample(3e9, 20)", lambda: r.sample(3e9, 20)),
    "at 2^48 + 1": ("sample(2^48 + 1, 20)", lambda: r.sample(2**48 + 1, 20)),
    "at 2^50 + 1": ("sample(2^50 + 1, 20)", lambda: r.sample(2**50 + 1, 20)),
    "above 2^32 with replacement": ("sample(1e15, 20, TRUE)", lambda: r.sample(1e15, 20, True)),
}

CASES = [
    *(
        exact(f"runif from seed {seed}", "runif(2000)", lambda: r.runif(2000), seed=seed)
        for seed in (0, 1, -1, 2**31 - 1, 1 - 2**31)
    ),
    exact("runif with bounds", "runif(999, -pi, 7.1)", lambda: r.runif(999, -np.pi, 7.1)),
    exact(
        "runif recycled",
        "runif(11, c(0, 1.1, 2), c(2, 5.3))",
        lambda: r.runif(11, [0, 1.1, 2], [2, 5.3]),
    ),
    exact("runif with equal bounds", "runif(3, 2, 2)", lambda: r.runif(3, 2, 2)),
    exact("runif of a vector", "runif(c(9, 9, 9))", lambda: r.runif([9, 9, 9])),
    exact("runif of none", "runif(0)", lambda: r.runif(0)),
    normal("rnorm", "rnorm(50000)", lambda: r.rnorm(50000)),
    normal(
        "rnorm recycled, with sd 0",
        "rnorm(13, c(1, -1), c(2, 0, 0.5))",
        lambda: r.rnorm(13, [1, -1], [2, 0, 0.5]),
    ),
    normal("rlnorm", "rlnorm(40, 0.3, c(0.5, 0, 1))", lambda: r.rlnorm(40, 0.3, [0.5, 0, 1])),
    exact("rexp", "rexp(30000)", lambda: r.rexp(30000)),
    exact("rexp recycled", "rexp(9, c(0.3, 7))", lambda: r.rexp(9, [0.3, 7])),
    normal(
        "rweibull recycled, with scale 0",
        "rweibull(40, c(0.7, 3), c(2, 0, 1))",
        lambda: r.rweibull(40, [0.7, 3], [2, 0, 1]),
    ),
    exact("randomLHS", "lhs::randomLHS(50, 4)", lambda: r.randomLHS(50, 4)),
    exact("randomLHS by column", "lhs::randomLHS(9, 3, TRUE)", lambda: r.randomLHS(9, 3, True)),
    exact("randomLHS of one point", "lhs::randomLHS(1, 3)", lambda: r.randomLHS(1, 3)),
    normal(
        "lhs",
        "tgp::lhs(30, rbind(c(0, 1), c(-2, 5), c(10, 11)))",
        lambda: r.lhs(30, [[0, 1], [-2, 5], [10, 11]]),
    ),
    normal("lhs of one input", "tgp::lhs(7, c(-1, 3))", lambda: r.lhs(7, [-1, 3])),
    *(_quantiles(name, **law, **tail) for name, law in _LAWS.items() for tail in _TAILS),
    _quantiles("qgamma", shape=2, scale=3),
    Case(
        "qbeta, non-central",
        "qbeta(c(0.1, 0.5, 0.9), 2, 3, ncp = 1.5)",
        lambda: r.qbeta([0.1, 0.5, 0.9], 2, 3, ncp=1.5),
        tol=1e-8,  # R sums the distribution function only to 1e-9.
    ),
    Case(
        "quantiles of a matrix",
        "qnorm(matrix(1:6 / 7, 2), c(0, 10))",
        lambda: r.qnorm(r.matrix(np.arange(1, 7) / 7, 2), [0, 10]),
    ),
    *(exact(f"sample {name}", *calls) for name, calls in _SAMPLES.items()),
    *(
        exact(
            f"Rounding sample {name}",
            f'set.seed(7, sample.kind = "Rounding"); {code}',
            partial(_old_kind, draw),
        )
        for name, (code, draw) in _SAMPLES.items()
    ),
    exact(".Random.seed when seeded", ".Random.seed", r.get_state, seed=42),
    exact(".Random.seed after draws", "runif(700); .Random.seed", partial(_state_after, 700)),
    exact(".Random.seed at its end", "runif(624); .Random.seed", partial(_state_after, 624)),
    exact(
        ".Random.seed of Rounding",
        'set.seed(7, sample.kind = "Rounding"); .Random.seed',
        partial(_old_kind, r.get_state),
    ),
    exact(
        ".Random.seed restored",
        "runif(700); s <- .Random.seed; set.seed(99); .Random.seed <<- s; runif(5)",
        _resumed,
    ),
    exact(
        "with_seed",
        """a <- runif(2); s <- .Random.seed; set.seed(5); b <- runif(2)
        .Random.seed <<- s; list(a, b, runif(2))""",
        _interrupted,
    ),
    exact("matrix by column", "matrix(1:6, ncol = 3)", lambda: r.matrix(range(1, 7), ncol=3)),
    exact(
        "matrix by row",
        "matrix(1:6, 3, byrow = TRUE)",
        lambda: r.matrix(range(1, 7), 3, None, True),
    ),
    exact("matrix recycled", "matrix(1:4, 3, 3)", lambda: r.matrix(range(1, 5), 3, 3)),
    exact("matrix of one column", "matrix(1:3)", lambda: r.matrix([1, 2, 3])),
    normal("rmvnorm standard", "mvtnorm::rmvnorm(4, c(1, 2))", lambda: r.rmvnorm(4, [1, 2])),
    Case(
        "rmvnorm",
        "mvtnorm::rmvnorm(50, mu, sigma)",
        lambda mu, sigma: r.rmvnorm(50, mu, sigma),
        partial(samples.gaussian, 4),
    ),
    Case(
        "rmvnorm without mean",
        "mvtnorm::rmvnorm(5, sigma = sigma)",
        lambda mu, sigma: r.rmvnorm(5, sigma=sigma),
        samples.gaussian,
    ),
    Case(
        "rmvnorm singular",
        "mvtnorm::rmvnorm(9, sigma = matrix(1, 3, 3))",
        lambda: r.rmvnorm(9, sigma=np.ones((3, 3))),
        tol=1e-6,  # both take the root of an eigenvalue that is rounding noise, about 1e-16
    ),
    Case(
        "rcmvnorm",
        "condMVNorm::rcmvnorm(9, mu, sigma, c(4, 1), c(5, 2), c(0.5, -2))",
        lambda mu, sigma: r.rcmvnorm(9, mu, sigma, [3, 0], [4, 1], [0.5, -2]),
        partial(samples.gaussian, 5),
    ),
    Case(
        "rcmvnorm with nothing given",
        "condMVNorm::rcmvnorm(4, mu, sigma, c(3, 1))",
        lambda mu, sigma: r.rcmvnorm(4, mu, sigma, [2, 0]),
        samples.gaussian,
    ),
]
