"""Random draws, designs and quantiles."""

from typing import Any

import numpy as np
from hypothesis import strategies as st

from pysensitivity import r

from ..calls import literal, r_arguments
from ..outcomes import Case
from ..strategies import BOUNDS, SHAPES, draw_law, seeds


@st.composite
def _draws(draw: Any, normal: bool) -> tuple[str, tuple[Any, ...]]:
    n = draw(st.integers(0, 700))
    if normal or draw(st.booleans()):
        first = draw(st.lists(st.sampled_from([-1.5, 0, 0.3, 1]), min_size=1, max_size=3))
        second = st.sampled_from([0, 0.25, 1] if normal else [1, 1.7, 1e6])
        name = draw(st.sampled_from(["rnorm", "rlnorm"])) if normal else "runif"
        return name, (n, first, draw(st.lists(second, min_size=1, max_size=4)))
    near_power = st.builds(lambda k, step: 2**k + step, st.integers(1, 51), st.integers(-1, 1))
    pool, replace = draw(st.integers(1, 2000) | near_power), draw(st.booleans())
    return "sample", (pool, n if replace else min(n, pool), replace)


@st.composite
def stream_cases(draw: Any) -> Case:
    """Several draws in a row, so that each starts wherever the one before it stopped."""
    normal, seed = draw(st.booleans()), draw(seeds)
    kind = draw(st.sampled_from(["Rejection", "Rounding"]))
    steps = draw(st.lists(_draws(normal), min_size=1, max_size=4))
    listed = ", ".join(f"{name}({', '.join(map(literal, x))})" for name, x in steps)

    def python() -> Any:
        r.set_seed(seed, kind)
        return [getattr(r, name)(*values) for name, values in steps]

    code = f'set.seed({seed}, sample.kind = "{kind}"); list({listed})'
    return Case("random", code, python, tol=1e-14 if normal else 0)


@st.composite
def _design_draws(draw: Any) -> tuple[str, tuple[Any, ...]]:
    n, vector = draw(st.integers(1, 300)), st.lists(SHAPES, min_size=1, max_size=3)
    box = np.cumsum(draw(st.lists(BOUNDS, min_size=1, max_size=4)), axis=1)
    calls = {
        "rexp": (n, draw(vector)),
        "rweibull": (n, draw(vector), draw(st.lists(SHAPES | st.just(0), min_size=1, max_size=3))),
        "lhs::randomLHS": (n, len(box), draw(st.booleans())),
        "tgp::lhs": (n, box),
    }
    return draw(st.sampled_from(list(calls.items())))


@st.composite
def design_cases(draw: Any) -> Case:
    """Several draws in a row, so that each starts wherever the one before it stopped."""
    steps = draw(st.lists(_design_draws(), min_size=1, max_size=3))
    listed = ", ".join(f"{name}({', '.join(map(literal, x))})" for name, x in steps)

    def python() -> Any:
        return [getattr(r, name.rpartition(":")[2])(*values) for name, values in steps]

    return Case("random", f"list({listed})", python, seed=draw(seeds), tol=1e-14)


@st.composite
def quantile_cases(draw: Any) -> Case:
    name, options = draw_law(draw)
    tail = {"lower_tail": draw(st.booleans()), "log_p": draw(st.booleans())}
    power = "log(p)" if tail["log_p"] else "p"

    def python() -> Any:
        p = np.concatenate([[0, 1][tail["log_p"] :], r.runif(20) ** 3])
        return getattr(r, name)(np.log(p) if tail["log_p"] else p, **options, **tail)

    code = f"p <- c({'1' if tail['log_p'] else '0, 1'}, runif(20)^3)\n"
    return Case(
        "random", f"{code}{name}({power}{r_arguments(options | tail)})", python, seed=draw(seeds)
    )


KINDS = {"stream": stream_cases(), "design": design_cases(), "quantile": quantile_cases()}
