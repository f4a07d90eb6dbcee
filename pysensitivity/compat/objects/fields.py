"""The fields of an R list, converted as a result class asks for them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...core.types import Floats, Ints
from .r_object import RObject


class Fields:
    """The fields of an R list. `items` has them unconverted, by R's names."""

    def __init__(self, x: RObject) -> None:
        items = x.contents()
        # R misspells some fields with a final equals sign, as in "n.limit=".
        names = [str(name).rstrip("=") for name in x.marks("names")]
        self.items = dict(zip(names, items if isinstance(items, list) else [], strict=False))

    def optional(self, name: str, convert: Callable[[Any], Any]) -> Any:
        """The converted field, or None if it is missing or NULL."""
        value = self.items[name].value() if name in self.items else None
        try:
            return None if value is None else convert(value)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise ValueError(f"its field {name!r} is not as R makes it ({error})") from error

    def required(self, name: str, convert: Callable[[Any], Any]) -> Any:
        if (value := self.optional(name, convert)) is None:
            raise ValueError(f"it lacks the field {name!r}")
        return value


def as_floats(value: Any) -> Floats:
    return np.array(value, dtype=np.float64, order="C")


def as_vector(value: Any) -> Floats:
    return as_floats(value).ravel()


def as_number(value: Any) -> float:
    return float(as_floats(value).item())


def as_count(value: Any) -> int:
    return int(as_number(value))


def as_texts(value: Any) -> list[str]:
    return [str(item) for item in value]


def as_table(value: Any) -> pd.DataFrame:
    return pd.DataFrame(value).astype(np.float64)


def as_positions(value: Any) -> Ints:
    return as_floats(value).astype(np.int64) - 1


def as_vectors(groups: Any) -> list[Floats]:
    return [as_vector(group) for group in groups]


def as_subsets_by_size(groups: Any) -> list[Ints]:
    """R's `indices`: matrices with a subset in each column. R writes the empty set as 0."""
    matrices = [np.atleast_2d(as_positions(group)) for group in groups]
    return [matrix if matrix.min() >= 0 else matrix[:0] for matrix in matrices]
