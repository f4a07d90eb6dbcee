"""The real R package, embedded through rpy2. R starts at the first call."""

import signal
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_RUN = """
function(code, data, seed) {
    suppressWarnings(RNGkind("Mersenne-Twister", "Inversion", "Rejection"))
    scope <- list2env(data, parent = globalenv())
    set.seed(seed)
    capture.output(x <- suppressMessages(suppressWarnings(eval(parse(text = code), scope))))
    x
}
"""


class RError(Exception):
    """R stopped with an error."""


@cache
def _robjects() -> Any:
    interrupt = signal.getsignal(signal.SIGINT)
    from rpy2 import robjects

    signal.signal(signal.SIGINT, interrupt)  # rpy2 replaces it
    folder = Path(__file__).parent
    for prelude in [folder / "prelude.R", *sorted(folder.glob("*/prelude.R"))]:
        robjects.r["source"](str(prelude))
    return robjects


@cache
def function(code: str) -> Any:
    """An R function, from its name or its source."""
    return _robjects().r(code)


def run(code: str, data: Mapping[str, Any] | None = None, seed: int = 1) -> Any:
    """The value of `code` as an rpy2 object, after `set.seed(seed)`, with `data` in scope."""
    robjects = _robjects()
    from rpy2.rinterface_lib.embedded import RRuntimeError

    scope = robjects.ListVector({name: _to_r(x) for name, x in (data or {}).items()})
    try:
        return function(_RUN)(code, scope, seed)
    except RRuntimeError as error:
        raise RError(f"{error}in: {code}") from None


def _to_r(value: Any) -> Any:
    robjects = _robjects()
    if isinstance(value, pd.DataFrame):
        columns = robjects.ListVector({name: _to_r(column) for name, column in value.items()})
        return function("function(x) data.frame(x, check.names = FALSE)")(columns)
    if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
        levels = _to_r(value.cat.categories.astype(str))
        return function("factor")(_to_r(value.astype(str)), levels, ordered=value.cat.ordered)
    array = np.asarray(value)
    kinds = {"f": robjects.FloatVector, "i": robjects.IntVector, "b": robjects.BoolVector}
    vector = kinds.get(array.dtype.kind, robjects.StrVector)(array.ravel("F").tolist())
    return function("matrix")(vector, len(array)) if array.ndim == 2 else vector


def to_numpy(vector: Any) -> Any:
    """An R vector or matrix, as text or as doubles."""
    if vector.typeof.name == "STRSXP":
        return np.array(list(vector), dtype=str)
    values = np.array(function("as.double")(vector) if len(vector) else [])
    return values.reshape(list(function("dim")(vector) or [-1]), order="F")


def leaves(x: Any) -> dict[str, Any]:
    """Every vector inside an R object, by its path."""
    return {path: to_numpy(vector) for path, vector in function("leaves")(x).items()}


def printed(x: Any) -> str:
    return "\n".join(function("function(x) capture.output(print(x))")(x))
