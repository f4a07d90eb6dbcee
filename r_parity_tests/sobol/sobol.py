"""The seven Pick-and-Freeze functions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pysensitivity as ps
from pysensitivity import r

from .. import outputs
from ..calls import literal, r_arguments
from ..outcomes import Case, Outcome
from ..samples import Data

FUNCTIONS = (
    "sobol", "sobol2002", "sobol2007", "soboljansen", "sobolmartinez", "sobolEff", "sobolSalt",
)  # fmt: skip
_NAMES = ["load", "angle", "wind speed", "depth", "span", "age"]


def matrices(n: int = 50, p: int = 3, seed: int = 5, count: int = 2) -> Data:
    with r.with_seed(seed):
        return {f"X{k + 1}": r.matrix(r.runif(n * p, -2, 2), n) for k in range(count)}


def frames(n: int = 50, p: int = 3, seed: int = 5, count: int = 2) -> Data:
    return {
        key: pd.DataFrame(x, columns=_NAMES[:p]) for key, x in matrices(n, p, seed, count).items()
    }


def with_a_factor(count: int = 2) -> Data:
    def labelled(X: pd.DataFrame) -> pd.DataFrame:
        return X.assign(angle=pd.Categorical(np.where(X["angle"] > 0, "up", "down")))

    return {key: labelled(X) for key, X in frames(count=count).items()}


def _aligned(outcome: Outcome) -> Outcome:
    """Row numbers and subsets count from 1 in R. The design shows that the subsets are the same."""
    counted = ("$order$", "$X1 rows", "$X2 rows")
    return outputs.aligned({path: x for path, x in outcome.items() if not path.startswith(counted)})


def case(
    name: str,
    function: str,
    data: Callable[[], Data] = frames,
    model: str = "curved",
    told: bool = False,
    seed: int = 1,
    prints: bool = True,
    **options: Any,
) -> Case:
    """With `told`, the function gets no model, and `tell` gets the model's outputs."""
    subsets = options["order"] if isinstance(options.get("order"), list) else None
    in_r = r_arguments({key: x for key, x in options.items() if x is not subsets})
    if subsets:
        in_r += f", order = {literal(subsets, 'U')}"
    code, twin = outputs.MODELS[model]

    def python(X1: Any, X2: Any) -> Any:
        x = getattr(ps, function)(None if told else twin, X1, X2, **options)
        return ps.tell(x, twin(x.X)) if told else x

    call = f"{function}({'NULL' if told else 'f'}, X1, X2{in_r})"
    call = f"x <- {call}; tell(x, f(x$X)); x" if told else call
    title = f"{function}, {name}"
    return Case(title, f"f <- {code}\n{call}", python, data, seed, prints=prints, align=_aligned)


def _told_again(function: str, X1: Any, X2: Any) -> Any:
    x = getattr(ps, function)(outputs.curved, X1, X2, nboot=40)
    x.y = x.y - x.y.mean()
    return ps.tell(x)


def _for_each(function: str) -> list[Case]:
    each = partial(case, function=function)
    return [
        each("defaults"),
        each("bootstrap", nboot=50, conf=0.9),
        each(
            "few resamples of two inputs, by tell", data=partial(frames, 49, 2), told=True, nboot=5
        ),
        each("keywords for the model", a=3),
        each("loop", model="curved_row", loop=True),
        each("an input without effect", model="ignoring", nboot=40, prints=False),
        Case(
            f"{function}, before tell",
            f"{function}(NULL, X1, X2)",
            lambda X1, X2: getattr(ps, function)(None, X1, X2),
            frames,
            prints=True,
            align=_aligned,
        ),
        Case(
            f"{function}, told again",
            f"x <- {function}(curved, X1, X2, nboot = 40); x$y <- x$y - mean(x$y); tell(x); x",
            partial(_told_again, function),
            frames,
            align=_aligned,
        ),
    ]


def _several_outputs(function: str) -> list[Case]:
    return [
        case(
            f"{model}, nboot={nboot}{', by tell' * told}",
            function,
            model=model,
            told=told,
            nboot=nboot,
        )
        for model in ("matrix", "array", "named matrix")
        for nboot in (0, 40)
        for told in (False, True)
        if told or model != "named matrix"  # R stops if a model names all its outputs.
    ]


CASES = [
    *(one for function in FUNCTIONS for one in _for_each(function)),
    case("order 2", "sobol", partial(frames, 50, 4), order=2, nboot=40),
    case("every order", "sobol", partial(frames, 50, 4), order=4),
    case("a list of subsets", "sobol", order=[[2], [1, 0], [0, 1, 2]], nboot=40),
    case("an output far from 0", "sobol2002", model="offset"),
    case("a factor", "soboljansen", with_a_factor, model="of a factor", nboot=40),
    case("missing outputs", "sobolmartinez", model="missing"),
    case("missing outputs, by tell", "sobolmartinez", model="missing", told=True, nboot=40),
    case("conf without a bootstrap", "sobolmartinez", conf=0.8),
    *_several_outputs("soboljansen"),
    *_several_outputs("sobolmartinez"),
    *(
        case(
            f"order {order}, nboot={nboot}",
            "sobolEff",
            partial(matrices, 50, 4),
            order=order,
            nboot=nboot,
            conf=0.9,
        )
        for order in (0, 1, 2)
        for nboot in (0, 40)
    ),
    *(
        case(
            f"scheme B, {p} inputs, nboot={nboot}",
            "sobolSalt",
            partial(matrices, 50, p),
            scheme="B",
            nboot=nboot,
        )
        for p in (2, 4)
        for nboot in (0, 40)
    ),
]
