"""`src`, `pcc`, `johnson`, `lmg` and `pmvd`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pysensitivity as ps
from pysensitivity import r

from ..calls import r_arguments
from ..outcomes import Case, Outcome
from ..samples import Data, factors, logical, long_names, mixed, mtcars, named, rounded, smooth


def _aligned(outcome: Outcome) -> Outcome:
    """One layout for what R holds as a matrix or a factor, and we as a frame or as 0 and 1."""
    aligned = {path: x.ravel() if path.startswith("$P$") else x for path, x in outcome.items()}
    if aligned["$y"].dtype.kind == "U":  # The cases' levels are in alphabetical order.
        aligned["$y"] = (aligned["$y"] != min(aligned["$y"])).astype(float)
    columns = [path for path in aligned if path.startswith("$X$")]
    if columns and aligned["$rank"].item():
        aligned["$X"] = np.column_stack([aligned.pop(path) for path in columns])
    for path in ("$lmg", "$pmvd"):
        if path in aligned:
            aligned[f"{path}$original"] = aligned.pop(path)[:, 0]
            aligned[f"{path} rows"] = np.arange(len(aligned[f"{path}$original"])).astype(str)
    return aligned


def case(
    function: str,
    name: str,
    data: Callable[[], Data],
    seed: int = 1,
    needs: Any = None,
    **options: Any,
) -> Case:
    return Case(
        f"{function}, {name}",
        f"{function}(X, y{r_arguments(options)})",
        lambda X, y: getattr(ps, function)(X, y, **options),
        data,
        seed,
        prints=True,
        needs=needs,
        align=_aligned,
    )


def _noise(n: int) -> Any:
    with r.with_seed(7):
        return r.runif(n)


def framed(data: Callable[[], Data] = smooth) -> Data:
    """With names that R's `pcc` can put in a formula."""
    found = data()
    return {**found, "X": pd.DataFrame(found["X"]).rename(columns=lambda j: f"v{j}")}


def events(data: Callable[[], Data] = framed, form: str = "numbers") -> Data:
    """An output for a logistic fit, whose classes overlap."""
    found = data()
    chance = 0.15 + 0.7 * pd.Series(found["y"]).rank(pct=True).to_numpy()
    noise = _noise(len(chance))
    forms = {
        "numbers": (noise < chance).astype(float),
        "logical": noise < chance,
        "proportions": (chance + noise) / 2,
        "factor": pd.Series(np.where(noise < chance, np.where(noise < 0.3, "c", "b"), "a")).astype(
            "category"
        ),
    }
    return {**found, "y": forms[form]}


def nearly_exact() -> Data:
    """1 − R² is 1e-10, and y does not need the last input."""
    X = framed()["X"]
    return {"X": X, "y": X.to_numpy() @ [1, -2, 0] + 1e-4 * _noise(len(X))}


def nearly_collinear() -> Data:
    """A polynomial far from 0, on which correlations lose ten digits."""
    found = framed()
    year = 300 + found["X"]["v0"]
    return {**found, "X": found["X"].assign(v0=year, v3=year**2)}


def collinear() -> Data:
    found = framed()
    X = found["X"]
    return {**found, "X": X.assign(v2=X["v0"] - 2 * X["v1"], v3=X["v2"], v4=2.5)}


def rare() -> Data:
    """The second input is 0 in all rows but one, which many resamples lack."""
    found = framed(partial(smooth, 30))
    return {**found, "X": found["X"].assign(v1=(np.arange(30) == 4).astype(float))}


def rare_levels() -> Data:
    """Resamples lack the first level, the last, or both."""
    found = framed(partial(smooth, 30))
    return {**found, "X": found["X"].assign(v1=pd.Categorical(["a", *"bc" * 14, "d"]))}


def one_input() -> Data:
    found = framed()
    return {**found, "X": found["X"][["v1"]]}


def with_logical() -> Data:
    found = logical()
    return {**found, "X": found["X"].set_axis(["a", "b", "c"], axis=1)}


tied, five = partial(framed, partial(rounded, 60, 4)), partial(framed, partial(smooth, 60, 5))
_FOR_ALL: dict[str, tuple[Callable[[], Data], dict[str, Any]]] = {
    "defaults": (framed, {}),
    "logical column": (with_logical, {}),
    "rank, ties": (tied, {"rank": True}),
    "nboot": (framed, {"nboot": 50, "conf": 0.8}),
    "rank with nboot": (tied, {"rank": True, "nboot": 5}),
    "logistic": (events, {"logistic": True}),
    "logistic turns rank off": (partial(events, form="logical"), {"logistic": True, "rank": True}),
    "logistic, proportions": (partial(events, form="proportions"), {"logistic": True}),
    "logistic with nboot": (events, {"logistic": True, "nboot": 5}),
}
_FOR_PARTS: dict[str, tuple[Callable[[], Data], dict[str, Any]]] = {
    "matrix": (smooth, {}),
    "matrix, rank with nboot": (smooth, {"rank": True, "nboot": 4}),
    "five inputs": (five, {}),
    "factors": (partial(mixed, 60), {}),
    "only factors": (factors, {}),
    "factors turn rank off": (partial(mixed, 60), {"rank": True}),
    "levels that resamples lack": (rare_levels, {"nboot": 12}),
    "logistic, factors": (partial(events, mixed), {"logistic": True}),
    "logistic, factor y": (partial(events, form="factor"), {"logistic": True}),
    "max.iter": (events, {"logistic": True, "max_iter": 2}),
}

CASES = [
    *(
        case(function, name, data, **options)
        for function in ("src", "pcc", "johnson", "lmg", "pmvd")
        for name, (data, options) in _FOR_ALL.items()
    ),
    *(
        case(function, name, data, **options)
        for function in ("lmg", "pmvd")
        for name, (data, options) in _FOR_PARTS.items()
    ),
    *(case(f, "nearly collinear", nearly_collinear) for f in ("src", "pcc", "johnson")),
    case("src", "matrix", smooth),
    case("src", "wrapped print", long_names, nboot=5),
    case("src", "one input", one_input, nboot=5),
    case("src", "collinear", collinear),
    case("src", "constant in a resample", rare, nboot=20),
    case("src", "logistic, factor y", partial(events, form="factor"), logistic=True),
    case("src", "logistic, collinear", partial(events, collinear), logistic=True),
    case("pcc", "semi", framed, semi=True),
    case("pcc", "semi, rank with nboot", tied, semi=True, rank=True, nboot=5),
    case("pcc", "semi, logistic", events, semi=True, logistic=True),
    case("pcc", "nearly exact", nearly_exact),
    case("johnson", "matrix", smooth),
    case("johnson", "one input", one_input),
    case("johnson", "logistic, factor y", partial(events, form="factor"), logistic=True),
    case("lmg", "ten inputs in a matrix", partial(smooth, 40, 10)),
    case("lmg", "parl", named, nboot=5, parl=2),
    case("pmvd", "tol", five, tol=0.01),
    case("pmvd", "tol with nboot", five, tol=0.005, nboot=10),
    case("pmvd", "parl", events, logistic=True, parl=2),
    *(case(f, "mtcars", mtcars, needs="live_r", nboot=40) for f in ("pcc", "lmg")),
]
