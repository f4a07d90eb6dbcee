"""The arguments that `morris` and `fast99` share, and R's named lists."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd

from ... import arguments
from ...core.types import Floats
from ...errors import listing, warn
from ...validation.limits import amount, check_memory
from ..base.fields import Field, as_count, as_texts
from ..base.tolerance import first_of

Factors: TypeAlias = Annotated[
    int | list[str], Field(lambda x: as_texts(x) if x.dtype == object else as_count(x))
]


class NamedList(dict[str, Any]):
    """A dict with R's dotted keys, which also answers to them with underscores."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        super().__init__({str(key).replace("_", "."): value for key, value in items.items()})

    def __missing__(self, key: str) -> Any:
        if "_" not in str(key):
            raise KeyError(key)
        return self[key.replace("_", ".")]


def read_factors(factors: Any) -> int | list[str]:
    """The number of inputs, or their names."""
    named = isinstance(factors, str) or np.iterable(factors)
    items = arguments.as_list(factors)
    if named and not all(isinstance(item, str) for item in items):
        raise TypeError(f"factors must be the number of inputs, or their names; got {factors!r}.")
    p = len(items) if named else arguments.count(factors, "factors", 0)
    if p < 2:
        raise ValueError(f"factors must give at least 2 inputs to compare; got {factors!r}.")
    check_memory(8 * p * p, f"A design for {amount(p)} inputs", "Lower factors.")
    if named and len(set(items)) < p:
        repeated = sorted({item for item in items if items.count(item) > 1})
        warn(
            f"factors has {listing(repeated)} more than once. As in R, each is a separate input, "
            "and that name finds only the first. Rename the others."
        )
    return list(map(str, items)) if named else p


def factor_names(factors: int | list[str]) -> list[str]:
    return factors if isinstance(factors, list) else arguments.labels(None, "factors", factors)


def refuse_other_order(labels: Iterable[Any], name: str, names: list[str]) -> None:
    """R ignores the labels of values, which is a trap if they name the inputs in another order."""
    if any(label in names and label != x for label, x in zip(labels, names, strict=False)):
        raise ValueError(
            f"{name} is matched to the inputs by position, as in R, but its labels are in another "
            f"order. List them as {listing(names, 30)}."
        )


def for_each_input(value: Any, name: str, names: list[str], recycle: bool = False) -> Floats:
    """One number for all the inputs, or one for each. With `recycle`, fewer are used in turn."""
    if isinstance(value, Mapping | pd.Series):
        refuse_other_order(value.keys(), name, names)
        value = [x for _, x in value.items()]
    values, p = arguments.vector(value, name), len(names)
    if recycle and 1 < len(values) < p:
        warn(
            f"{name} has {len(values)} numbers for {p} inputs, so they are used in turn. R does so "
            "for simplexes, and otherwise gives NA for the last inputs. Give one for each input."
        )
    elif len(values) != 1 and len(values) < p:
        raise ValueError(
            f"{name} must be one number, or one for each of the {p} inputs; got {len(values)}."
        )
    return np.resize(first_of(list(values), name, p), p)
