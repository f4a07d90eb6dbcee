"""`sobolshap_knn`."""

from functools import partial
from typing import Any

import numpy as np

import pysensitivity as ps

from ..calls import r_arguments
from ..models import curved
from ..outcomes import Case
from ..samples import coded, factors, logical, mixed, named, rounded, smooth
from .calls import as_sobolshap, extracted
from .calls import sobolshap as case

five = partial(smooth, 60, 5)
_MARKS = np.array([[1, 0, 1], [0, 1, 0], [1, 1, 1], [1, 0, 1]])


def _outputs() -> dict[str, Any]:
    data = named()
    return {**data, "y": np.column_stack([data["y"], 1e3 * data["y"] ** 2, data["X"]["load"] ** 3])}


def _one_numeric() -> dict[str, Any]:
    data = mixed(60)
    return {**data, "X": data["X"].iloc[:, :3]}


def _untold(name: str, model: Any, **options: Any) -> Case:
    return Case(
        name,
        f"sobolshap_knn({'curved' if model else 'NULL'}, X{r_arguments(options)})",
        lambda X, y: ps.sobolshap_knn(model, X, **options),
        named,
        prints=True,
        align=as_sobolshap,
    )


CASES = [
    case("defaults", smooth),
    case("data frame", named, return_shap=True, n_knn=4),
    case("logical column", logical),
    case("logical column in id.cat", logical, id_cat=[1], method="rank"),
    case("noise", five, noise=True),
    case("U = 1", named, U=1),
    case("U = 0", named, U=0, noise=True, return_shap=True),
    case("U a matrix", smooth, U=_MARKS),
    case("factors keep their place", mixed, n_knn=4),
    case("only factors", factors, rescale=True),
    case("id.cat", mixed, id_cat=[2, 0], U=0),
    case("id.cat with numbers", coded, id_cat=[1, 3]),
    case("id.cat with numbers, rescale", coded, id_cat=[1], rescale=True),
    case("rescale", rounded, rescale=True, U=0),
    case("rescale, one numeric column", _one_numeric, rescale=True),
    case("randperm", five, randperm=True, n_perm=4),
    case("randperm beyond d!", smooth, randperm=True, n_perm=30, noise=True),
    case("randperm with U", smooth, randperm=True, U=1),
    case("above n.limit", mixed, n_limit=9),
    case("rank", smooth, method="rank"),
    case("rank, factors and randperm", mixed, method="rank", randperm=True, n_perm=2),
    case("three outputs", _outputs),
    case("three outputs, U = 0", _outputs, U=0),
    case("three outputs, randperm", _outputs, randperm=True, n_perm=3),
    extracted(case("extract", five)),
    extracted(case("extract, three outputs", _outputs, noise=True)),
    extracted(case("extract after randperm", smooth, randperm=True, n_perm=30)),
    _untold("model keyword", curved, a=3),
    _untold("no outputs yet", None),
    _untold("no outputs yet, U a matrix", None, U=_MARKS),
]
