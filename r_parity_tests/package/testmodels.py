"""The test models."""

from functools import partial
from typing import Any

import pysensitivity as ps
from pysensitivity import r

from .. import samples
from ..outcomes import Case


def _test_model(name: str, p: int, width: float = 1) -> Case:
    """One more column than the model reads."""
    return Case(
        f"{name}_fun",
        f"{name}.fun(matrix(runif({40 * (p + 1)}, 0, {width}), 40))",
        lambda: getattr(ps, f"{name}_fun")(r.matrix(r.runif(40 * (p + 1), 0, width), 40)),
    )


def _morris_fun() -> Any:
    b0, b1, b2 = r.rnorm(1)[0], r.rnorm(20), r.matrix(r.rnorm(400), 20)
    return ps.morris_fun(r.matrix(r.runif(600), 30), b0, b1, b2)


CASES = [
    Case("ishigami_fun", "ishigami.fun(X)", lambda X, y: ps.ishigami_fun(X), samples.smooth),
    Case(
        "sobol_fun", "sobol.fun(X)", lambda X, y: ps.sobol_fun(X), partial(samples.rounded, 30, 8)
    ),
    _test_model("linkletter", 8),
    _test_model("friedman", 5),
    _test_model("matyas", 2),
    _test_model("heterdisc", 4, 20),
    _test_model("amandine", 19),
    _test_model("atantemp", 2, 7),
    Case(
        "atantemp_fun, q", "atantemp.fun(X, 7)", lambda X, y: ps.atantemp_fun(X, 7), samples.smooth
    ),
    Case(
        "campbell1D_fun",
        "campbell1D.fun(rbind(c(2, -1, 3, 4.5)))",
        lambda: ps.campbell1D_fun([2, -1, 3, 4.5]),
    ),
    Case(
        "campbell1D_fun, theta",
        "campbell1D.fun(rbind(1:4), c(-3, 25.5))",
        lambda: ps.campbell1D_fun([1, 2, 3, 4], [-3, 25.5]),
    ),
    Case(
        "morris_fun",
        """f <- morris.fun; own <- environment(f) <- new.env(parent = environment(f))
        own$b0 <- rnorm(1); own$b1 <- rnorm(20); own$b2 <- matrix(rnorm(400), 20)
        f(matrix(runif(600), 30))""",
        _morris_fun,
    ),
]
