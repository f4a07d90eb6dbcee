"""One set of arguments as a call in each language, so that the two cannot drift apart."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import pysensitivity as ps

from ..outcomes import Case, Outcome

_POSITIONS = ("cat", "discrete", "id_cat")


def r_arguments(options: dict[str, Any]) -> str:
    """Keywords in R's spelling, each after a comma, with positions from 1."""
    return "".join(f", {key.replace('_', '.')} = {literal(x, key)}" for key, x in options.items())


def literal(value: Any, key: str = "") -> str:
    """`value` as R code, where it is the argument `key`."""
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, np.ndarray):
        return f"rbind({', '.join(literal(row) for row in value.tolist())})"
    if not isinstance(value, list):
        return repr(value)
    if key == "U":
        return f"list({', '.join(literal(subset, 'cat') for subset in value)})"
    return f"c({', '.join(literal(x + 1 if key in _POSITIONS else x) for x in value)})"


def subset_mc(name: str, data: Callable[[], Any], seed: int = 1, **options: Any) -> Case:
    return Case(
        name,
        f"shapleySubsetMc(X, y{r_arguments(options)})",
        lambda X, y: ps.shapleySubsetMc(X, y, **options),
        data,
        seed,
    )


def _told(function: str, name: str, data: Callable[[], Any], seed: int, **options: Any) -> Case:
    return Case(
        name,
        f"x <- {function}(NULL, X{r_arguments(options)}); tell(x, y); x",
        lambda X, y: ps.tell(getattr(ps, function)(None, X, **options), y),
        data,
        seed,
        prints=True,
    )


def knn(name: str, data: Callable[[], Any], seed: int = 1, **options: Any) -> Case:
    return _told("shapleysobol_knn", name, data, seed, **options)


def pme(name: str, data: Callable[[], Any], seed: int = 1, **options: Any) -> Case:
    return _told("pme_knn", name, data, seed, **options)


def sobolshap(name: str, data: Callable[[], Any], seed: int = 1, **options: Any) -> Case:
    return replace(_told("sobolshap_knn", name, data, seed, **options), align=as_sobolshap)


def extracted(told: Case) -> Case:
    return replace(
        told,
        r=f"{told.r.removesuffix('x')}extract(x)",
        python=lambda **data: ps.extract(told.python(**data)),
    )


def as_sobolshap(outcome: Outcome) -> Outcome:
    """R's spelling, and numeric tables as matrices, since R and we label different ones."""
    spelling = {"$id_cat": "$id.cat", "$return_shap": "$return.shap", "$n.limit=": "$n.limit"}
    aligned = {spelling.get(path, path): leaf for path, leaf in outcome.items()}
    ours = "$return_shap" in outcome
    if "$id_cat" in outcome:
        aligned["$id.cat"] = outcome["$id_cat"] + 1
    for field in ("$X", "$y", "$S", "$T", "$Shap", "$U"):
        paths = [path for path in aligned if path.startswith(f"{field}$")]
        if paths and all(aligned[path].dtype.kind == "f" for path in paths):
            aligned[field] = np.column_stack([aligned.pop(path) for path in paths])
            if field == "$U" and ours:
                aligned[field] -= 1  # The harness takes the marks for positions.
        if field in ("$y", "$U") or len(aligned.get(field, ())) == 1:
            aligned.pop(f"{field} rows", None)
    return aligned
