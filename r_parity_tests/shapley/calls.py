"""The functions of a sample, as a call in each language."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import pysensitivity as ps

from ..calls import r_arguments
from ..outcomes import Case, Outcome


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
