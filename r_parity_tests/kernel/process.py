"""`sobolGP`."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import pysensitivity as ps

from ..measures import aligned, keywords, uniforms
from ..models import curved
from ..outcomes import Case
from ..samples import Data

METHODS = ("sobol", "sobol2002", "sobol2007", "sobolEff", "soboljansen")
COVTYPES = ("matern5_2", "matern3_2", "exp", "gauss")
MODEL = {
    "trend": "constant",
    "trend.coef": 1.5,
    "covtype": COVTYPES[0],
    "range.val": [0.5, 0.3],
    "sd2": 2,
}


def runs(n: int = 12, p: int = 2, seed: int = 1) -> Data:
    X, X1, X2, new = np.split(uniforms(12 + 2 * n, p, seed), [8, 8 + n, 8 + 2 * n])
    return {"X": X, "y": curved(X), "X1": X1, "X2": X2, "new": new}


def case(
    name: str, model: dict[str, Any] = MODEL, data: Any = runs, seed: int = 1, **options: Any
) -> Case:
    options = {"nsim": 4} | options
    return Case(
        name,
        f"""sobolGP(kriging(X, y{keywords(model)}), X1 = data.frame(X1),
        X2 = data.frame(X2), candidate = data.frame(new){keywords(options)})""",
        lambda X, y, X1, X2, new: ps.sobolGP(
            {"X": X, "y": y, **model}, X1=X1, X2=X2, candidate=new, **options
        ),
        data,
        seed,
        prints=True,
        align=aligned(r"[ST]\$xnew|[ST]\$[ST]\d", "(?![ST])"),
    )


_SEQUENTIAL = {"sequential": True, "sequential_tot": True, "MCmethod": "soboljansen", "type": "UK"}
_LINEAR = MODEL | {"trend": "linear", "trend.coef": [0.1, 1, 2]}
_FIRST = case("", **_SEQUENTIAL)


def _told(name: str, in_r: str, more: Any) -> Case:
    def python(**data: Any) -> Any:
        x = _FIRST.python(**data)
        return ps.tell(x, 2.5, x.ask(tot=True), **more(data))

    return replace(
        _FIRST,
        name=name,
        r=f"x <- {_FIRST.r}\nmended_tell(x, 2.5, sensitivity::ask(x, TRUE){in_r})",
        python=python,
    )


CASES = [
    *(case(x, MCmethod=x, nboot=3, conf=0.8, max_iter=5) for x in METHODS),
    *(case(x, MODEL | {"covtype": x}, type="UK") for x in COVTYPES),
    case("linear trend", _LINEAR),
    case("enough paths to stop early", data=partial(runs, 120), nsim=200),
    case("noise", _LINEAR | {"noise.var": 0.1}, **_SEQUENTIAL),
    case("sequential", sequential=True, MCmethod="sobol2002"),
    case("sequential_tot", **_SEQUENTIAL | {"MCmethod": "sobol2007", "nboot": 2}),
    _told("tell", "", lambda data: {}),
    _told("newcandidate", ", data.frame(new / 2)", lambda data: {"newcandidate": data["new"] / 2}),
]
