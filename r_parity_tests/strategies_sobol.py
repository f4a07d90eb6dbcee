"""Random cases for the Sobol' estimators, `morris`, `fast99` and the designs of `r`."""

from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from pysensitivity import r

from .cases import screening, sobol
from .cases.calls import literal, r_arguments
from .outcomes import Case
from .strategies import seeds

_BOUNDS = st.tuples(st.sampled_from([-3.3, -1, 0, 0.1, 10]), st.sampled_from([1, 1.7, 2, 6.1]))
_SHAPES = st.sampled_from([0.5, 1, 2, 7.5])
_LAWS = {
    "qunif": {"min": st.sampled_from([-2, 0, 0.3]), "max": st.sampled_from([1, 2.5])},
    "qnorm": {"mean": st.sampled_from([-1, 0, 2]), "sd": _SHAPES},
    "qlnorm": {"meanlog": st.sampled_from([-1, 0]), "sdlog": st.sampled_from([0.1, 0.5])},
    "qexp": {"rate": _SHAPES},
    "qweibull": {"shape": st.sampled_from([1, 2, 7.5]), "scale": _SHAPES},
    "qgamma": {"shape": _SHAPES, "rate": _SHAPES},
    "qbeta": {"shape1": _SHAPES, "shape2": _SHAPES},
}


def _model(draw: Any, several: bool) -> dict[str, Any]:
    model = draw(st.sampled_from(["curved", "curved_row", *(["matrix", "array"] * several)]))
    how = {"loop": True} if model == "curved_row" else {"told": draw(st.booleans())}
    return {"model": model, "seed": draw(seeds), "prints": False, **how}


@st.composite
def sobol_cases(draw: Any) -> Case:
    function = draw(st.sampled_from(sobol.FUNCTIONS))
    n, p = draw(st.integers(12, 60)), draw(st.integers(2, 6))
    options = _model(draw, several=function in ("soboljansen", "sobolmartinez"))
    options["nboot"] = draw(st.just(0) | st.integers(2, 30))
    options["conf"] = draw(st.sampled_from([0.5, 0.8, 0.95, 0.99]))
    if function == "sobol":
        subset = st.lists(st.integers(0, p - 1), min_size=1, unique=True)
        subsets = st.lists(subset, min_size=2, max_size=4, unique_by=frozenset)
        options["order"] = draw(st.integers(1, min(p, 3)) | subsets)
    elif function == "sobolEff":
        options["order"] = draw(st.integers(0, min(p - 1, 2)))
    elif function == "sobolSalt":
        options["scheme"] = draw(st.sampled_from("AB"))
    unnamed = function in ("sobolEff", "sobolSalt") and draw(st.booleans())
    data = partial(sobol.matrices if unnamed else sobol.frames, n, p, draw(seeds))
    return sobol.case("random", function, data, **options)


@st.composite
def morris_cases(draw: Any) -> Case:
    p, kept = draw(st.integers(2, 7)), draw(st.integers(2, 8))

    def for_each(values: Any) -> list[Any]:
        size = draw(st.sampled_from([1, p]))
        return draw(st.lists(values, min_size=size, max_size=size))

    grid = st.integers(2, 9).flatmap(lambda L: st.tuples(st.just(L), st.integers(1, L - 1)))
    if draw(st.integers(0, 3)):
        design = screening.oat(*map(list, zip(*for_each(grid), strict=True)))
    else:
        design = screening.simplex(draw(st.sampled_from([0.05, 0.4, 0.9])))
    bounds = for_each(_BOUNDS)
    return screening.morris(
        "random",
        p,
        draw(st.just(kept) | st.integers(kept, 20).map(lambda drawn: [kept, drawn])),
        design=design,
        binf=[low for low, _ in bounds],
        bsup=[low + width for low, width in bounds],
        scale=draw(st.booleans()),
        **_model(draw, several=True),
    )


def _law(draw: Any) -> tuple[str, dict[str, float]]:
    name = draw(st.sampled_from(list(_LAWS)))
    return name, draw(st.fixed_dictionaries(_LAWS[name]))


@st.composite
def fast_cases(draw: Any) -> Case:
    p, M = draw(st.integers(2, 7)), draw(st.integers(1, 5))
    n, options = 4 * M * M + draw(st.integers(4, 400)), _model(draw, several=False)
    if draw(st.booleans()):
        others = draw(st.lists(st.integers(1, 4), min_size=p - 1, max_size=p - 1))
        options["omega"] = [draw(st.integers(2, max(2, n // (2 * M)))), *others]
    if n % 4 == 0:  # An unbounded input would be infinite.
        return screening.fast("random", p, n, M=M, q_arg={"min": -1, "max": 2}, **options)
    q, q_arg = map(list, zip(*(_law(draw) for _ in range(p)), strict=True))
    return screening.fast("random", p, n, M=M, q=q, q_arg=q_arg, **options)


@st.composite
def _draws(draw: Any) -> tuple[str, tuple[Any, ...]]:
    n, vector = draw(st.integers(1, 300)), st.lists(_SHAPES, min_size=1, max_size=3)
    box = np.cumsum(draw(st.lists(_BOUNDS, min_size=1, max_size=4)), axis=1)
    calls = {
        "rexp": (n, draw(vector)),
        "rweibull": (n, draw(vector), draw(st.lists(_SHAPES | st.just(0), min_size=1, max_size=3))),
        "lhs::randomLHS": (n, len(box), draw(st.booleans())),
        "tgp::lhs": (n, box),
    }
    return draw(st.sampled_from(list(calls.items())))


@st.composite
def design_cases(draw: Any) -> Case:
    """Several draws in a row, so that each starts wherever the one before it stopped."""
    steps = draw(st.lists(_draws(), min_size=1, max_size=3))
    listed = ", ".join(f"{name}({', '.join(map(literal, x))})" for name, x in steps)

    def python() -> Any:
        return [getattr(r, name.rpartition(":")[2])(*values) for name, values in steps]

    return Case("random", f"list({listed})", python, seed=draw(seeds), tol=1e-14)


@st.composite
def quantile_cases(draw: Any) -> Case:
    name, options = _law(draw)
    tail = {"lower_tail": draw(st.booleans()), "log_p": draw(st.booleans())}
    power = "log(p)" if tail["log_p"] else "p"

    def python() -> Any:
        p = np.concatenate([[0, 1][tail["log_p"] :], r.runif(20) ** 3])
        return getattr(r, name)(np.log(p) if tail["log_p"] else p, **options, **tail)

    code = f"p <- c({'1' if tail['log_p'] else '0, 1'}, runif(20)^3)\n"
    return Case(
        "random", f"{code}{name}({power}{r_arguments(options | tail)})", python, seed=draw(seeds)
    )
