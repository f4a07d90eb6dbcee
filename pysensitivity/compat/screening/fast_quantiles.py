"""The arguments `q` and `q_arg` of `fast99`: a quantile function for each input."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ... import arguments
from ...core.types import Floats
from ...errors import listing
from ...r import quantiles
from .options import refuse_other_order

_BY_NAME = {name: value for name, value in vars(quantiles).items() if name.startswith("q")}


def read_quantiles(q: Any, q_arg: Any, names: list[str]) -> list[Callable[[Floats], Floats]]:
    """For each input, the function that turns its probabilities into its values."""
    functions = [_function(item) for item in arguments.as_list("qunif" if q is None else q)]
    if len(functions) not in (1, len(names)):
        raise ValueError(
            f"q must be one function, or one for each of the {len(names)} inputs; got "
            f"{len(functions)}."
        )
    each = zip(functions * len(names), _parameters(q_arg, names), names, strict=False)
    return [partial(_values, *entry) for entry in each]


def _function(item: Any) -> Callable[..., Any]:
    if isinstance(item, str) and item in _BY_NAME:
        return _BY_NAME[item]
    if callable(function := getattr(item, "ppf", item)):
        return function
    raise ValueError(
        f"q has {item!r}, but takes the names {listing(_BY_NAME, 10)}. For any other "
        "distribution, pass its quantile function itself, or a distribution of scipy.stats."
    )


def _is_list(value: Any) -> bool:
    return isinstance(value, Mapping | list | tuple) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def _parameters(q_arg: Any, names: list[str]) -> list[Any]:
    """As in R, `q_arg` is one list for all the inputs unless each of its entries is a list."""
    entries = list(q_arg.values()) if isinstance(q_arg, Mapping) else arguments.as_list(q_arg)
    if not entries or not all(map(_is_list, entries)):
        return [q_arg if isinstance(q_arg, Mapping) else entries] * len(names)
    if len(entries) != len(names):
        raise ValueError(
            f"q_arg must have one dict or list of parameters for each of the {len(names)} inputs; "
            f'got {len(entries)}. For all of them at once, pass one, as in {{"min": 0, "max": 1}}.'
        )
    if isinstance(q_arg, Mapping):
        refuse_other_order(q_arg, "q_arg", names)
    return entries


def _values(function: Callable[..., Any], parameters: Any, name: str, p: Floats) -> Floats:
    try:
        if isinstance(parameters, Mapping):
            found = function(p, **{key.replace(".", "_"): x for key, x in parameters.items()})
        else:
            found = function(p, *parameters)
        values = np.asarray(found, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"The quantile function of {name!r} failed with the q_arg {parameters!r}: {error}"
        ) from error
    if values.shape != p.shape or np.isnan(values).any():
        raise ValueError(
            f"The quantile function of {name!r} must return one number for each probability, and "
            f"no NaN; got shape {values.shape}. Check q and q_arg."
        )
    return values
