"""What the cases of the kernel, perturbation and derivative families share."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from pysensitivity import r

from .calls import literal
from .outcomes import Outcome

PAGE = "r-measures.md"


def code(value: Any) -> str:
    """As R code, where a dict or a tuple is a list."""
    if isinstance(value, dict):
        return f"list({keywords(value)[2:]})"
    if isinstance(value, tuple):
        return f"list({', '.join(map(code, value))})"
    return literal(value).replace("nan", "NA")


def keywords(options: dict[str, Any]) -> str:
    dotted = {key if key == "max_iter" else key.replace("_", "."): x for key, x in options.items()}
    return "".join(f", {key} = {code(x)}" for key, x in dotted.items())


def uniforms(n: int, p: int, seed: int = 1) -> Any:
    with r.with_seed(seed):
        return r.matrix(r.runif(n * p), ncol=p)


def aligned(matrices: str = "", dropped: str = "") -> Callable[[Outcome], Outcome]:
    """Dots become underscores, and the `matrices` lose their labels. Both are patterns of paths."""

    def align(outcome: Outcome) -> Outcome:
        kept: dict[str, Any] = {}
        for path, leaf in outcome.items():
            path = path.replace(".", "_")
            if labelled := matrices and re.fullmatch(rf"\$({matrices})(\$.*| rows)", path):
                if labelled[labelled.re.groups] != " rows":
                    earlier = kept.get(name := f"${labelled[1]}", np.empty((len(leaf), 0)))
                    kept[name] = np.column_stack([earlier, leaf])
            elif not (dropped and re.match(rf"\$({dropped})\b", path)):
                kept[path] = leaf
        return kept

    return align
