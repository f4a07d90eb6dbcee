"""Models with outputs of every shape, in both languages, for the Sobol' and screening cases."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import pysensitivity as ps

from .calls import r_arguments
from .models import curved
from .outcomes import Case, Outcome


def _matrix(X: Any) -> Any:
    return np.column_stack([curved(X), curved(X, -2) ** 2, curved(X, 3)])


def _array(X: Any) -> Any:
    return np.stack([_matrix(X), np.cos(_matrix(X))], axis=2)


def _missing(X: Any) -> Any:
    y = curved(X)
    y[[len(y) // 2, -1]] = np.nan
    return y


_MATRIX = "cbind(curved(X), curved(X, -2)^2, curved(X, 3))"

MODELS = {
    "curved": ("curved", curved),
    "curved_row": ("function(x) unname(curved_row(unlist(x)))", curved),
    "offset": ("function(X) curved(X) + 20", lambda X: curved(X) + 20),
    "ignoring": ("function(X) curved(X[, -2])", lambda X: curved(np.delete(X, 1, axis=1))),
    "of a factor": (
        'function(X) X$load * (X$angle == "up") + X[, 3]',
        lambda X: X["load"] * (X["angle"] == "up") + X.iloc[:, 2],
    ),
    "missing": ("function(X) replace(curved(X), c(nrow(X) %/% 2 + 1, nrow(X)), NaN)", _missing),
    "entangled": (
        "function(X) curved(X) + sin(rowSums(X))",
        lambda X: curved(X) + np.sin(np.asarray(X).sum(axis=1)),
    ),
    "by output": (f"function(X) t({_MATRIX})", lambda X: _matrix(X).T),
    "matrix": (f"function(X) unname({_MATRIX})", _matrix),
    "named matrix": (
        f'function(X) `dimnames<-`({_MATRIX}, list(NULL, c("flow", "cost", "height")))',
        lambda X: pd.DataFrame(_matrix(X), columns=["flow", "cost", "height"]),
    ),
    "array": (f"function(X) array(c({_MATRIX}, cos({_MATRIX})), c(nrow(X), 3, 2))", _array),
}


def aligned(outcome: Outcome) -> Outcome:
    """The columns of an unnamed table are V1, V2, ... in R, and 0, 1, ... in pandas."""
    for j in range(3):
        for table in ("V", "S", "T"):
            if f"${table}${j}" in outcome:
                outcome[f"${table}$V{j + 1}"] = outcome.pop(f"${table}${j}")
    return outcome


def without(*starts: str) -> Callable[[Outcome], Outcome]:
    """An alignment that leaves out the paths with these starts, and the samples' row numbers."""
    starts += tuple(f"$X{k} rows" for k in range(4))
    return lambda outcome: {path: x for path, x in outcome.items() if not path.startswith(starts)}


def model_case(
    function: str,
    name: str,
    data: Callable[[], dict[str, Any]] = dict,
    model: str | None = "curved",
    told: bool = False,
    seed: int = 1,
    prints: bool = True,
    skip: tuple[str, ...] = (),
    around: str = "{}",
    **options: Any,
) -> Case:
    """A call with a model, the `options`, and the `data` as the arguments of their names.

    With `told`, the function gets no model, and `tell` gets the model's outputs. The paths `skip`
    are not compared, and R's code stands in the braces of `around`.
    """
    code, twin = MODELS[model] if model else ("NULL", None)

    def python(**samples: Any) -> Any:
        # The R that the suite runs has the package pracma, whose rounding settles ties.
        ties = {"design": options["design"] | {"pracma": True}} if "design" in options else {}
        x = getattr(ps, function)(None if told else twin, **samples, **options | ties)
        getattr(x, "design", {}).pop("pracma", None)
        return ps.tell(x, twin(x.X)) if told else x

    given = "".join(f", {key} = {key}" for key in data()) + r_arguments(options)
    call = f"{function}(model = {'NULL' if told else 'f'}{given})"
    call = f"{{ x <- {call}; tell(x, f(x$X)); x }}" if told else call
    in_r = f"f <- {code}\n{around.format(call)}"
    return Case(
        f"{function}, {name}", in_r, python, data, seed, prints=prints, align=without(*skip)
    )


def plain_case(
    function: str,
    name: str,
    data: Callable[[], dict[str, Any]] = dict,
    seed: int = 1,
    prints: bool = False,
    **options: Any,
) -> Case:
    """As `model_case`, for a function that takes no model."""
    given = "".join(f", {key} = {key}" for key in data()) + r_arguments(options)
    twin = getattr(ps, function.replace(".", "_"))
    return Case(
        f"{function}, {name}",
        f"{function}({given[2:]})",
        lambda **samples: twin(**samples, **options),
        data,
        seed,
        prints=prints,
    )
