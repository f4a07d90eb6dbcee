"""R's results as ours: finding the class that knows how to read one."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import listing
from ..base.fields import Fields
from ..functions import FUNCTIONS
from .r_object import RObject


class NotAResultError(ValueError):
    """The object does not claim to come from any function that is ported."""


def convert(x: RObject, source: str) -> Any:
    """Our object for R's result `x`. `source` names it in an error."""
    fields = Fields(x)
    classes, contents = fields.classes, x.contents()
    if _is_pli(x):
        classes, fields.items = ["PLI"], dict(zip(("PLI", "sd"), contents or [], strict=True))
    distances = {row: row.distance(classes, list(fields.items)) for row in FUNCTIONS}
    rows = sorted((distance, row.name, row) for row, distance in distances.items() if distance)
    if rows:
        try:
            return _printable(FUNCTIONS[rows[0][-1]].find_class().from_r_fields(fields))
        except ValueError as error:
            raise ValueError(
                f"{source} is not a whole result of R's sensitivity package: {error}. Use the "
                "object as the package returned it."
            ) from error
    plain = not classes and not x.marks("dim")
    if plain and isinstance(contents, np.ndarray) and _are_effects(contents):
        return contents
    raise NotAResultError(
        f"{source} holds {_kind(x)}, not a result of a function that pysensitivity ports. Give "
        "one such result by itself; for other R objects, use the packages rdata or rpy2."
    )


def _printable(result: Any) -> Any:
    """Fields that are each well formed may still not fit together, which printing finds out."""
    try:
        repr(result)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(f"its fields do not fit together ({error})") from error
    return result


def _is_pli(x: RObject) -> bool:
    """`PLI` returns a bare pair of matrices, known only by the names of the first one's columns."""
    if not isinstance(pair := x.contents(), list) or len(pair) != 2 or x.marks("names"):
        return False
    labels = pair[0].marks("dimnames")[1:]
    columns = labels[0].contents() if labels and isinstance(labels[0], RObject) else None
    return isinstance(columns, np.ndarray) and columns[:1].tolist() == ["X_1"]


def _are_effects(values: NDArray[Any]) -> bool:
    """`shapleyLinearGaussian` returns a bare vector, known only by its sum."""
    with np.errstate(all="ignore"):
        return values.dtype.kind == "f" and math.isclose(values.sum(), 1, abs_tol=1e-6)


def _kind(x: RObject) -> str:
    if classes := x.marks("class"):
        return f"an R object of class {listing(classes)}"
    if (contents := x.contents()) is None:
        return "NULL, a function or another R object without data"
    if isinstance(contents, list):
        return "a plain R list"
    return "an R matrix" if x.marks("dim") else "an R vector that is not effects with the sum 1"
