"""The arguments `q` and `q_arg` of `fast99`: a quantile function for each input."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ... import arguments, r
from ...core.types import Floats
from ...errors import listing, warn
from ..base.tolerance import first_of
from .options import refuse_other_order

_BY_NAME = {name: getattr(r, name) for name in r.__all__ if name.startswith("q")}


def read_quantiles(q: Any, q_arg: Any, names: list[str]) -> list[Callable[[Floats], Floats]]:
    """For each input, the function that turns its probabilities into its values.

    Inputs that all have the same one of R's laws share a function, which need not repeat its work.
    """
    if isinstance(q, Mapping | pd.Series):
        refuse_other_order(q.keys(), "q", names)
        q = [item for _, item in q.items()]
    functions = [_function(item) for item in arguments.as_list("qunif" if q is None else q)]
    functions = first_of(functions, "q", len(names))
    if len(functions) not in (1, len(names)):
        raise ValueError(
            f"q must be one function, or one for each of the {len(names)} inputs; got "
            f"{len(functions)}."
        )
    parameters = _parameters(q_arg, names, functions[0])
    each = list(zip(functions * len(names), parameters, names, strict=False))
    if any(function in _BY_NAME.values() and _has_vector(given) for function, given, _ in each):
        warn(
            "q_arg gives a parameter several values. As in R, they take turns from one run to the "
            "next, and are not one for each input, so the indices are wrong. Give each input its "
            'own dict, as in [{"min": 0, "max": 3}, {"min": 1, "max": 4}].'
        )
    quantiles: list[Callable[[Floats], Floats]] = [partial(_values, *entry) for entry in each]
    one_law = all(function is each[0][0] and given is each[0][1] for function, given, _ in each)
    return quantiles[:1] * len(names) if one_law and each[0][0] in _BY_NAME.values() else quantiles


def _function(item: Any) -> Callable[..., Any]:
    if isinstance(item, str) and item in _BY_NAME:
        return _BY_NAME[item]
    if callable(function := getattr(item, "ppf", item)):
        return function
    raise ValueError(
        f"q has {item!r}, but takes the names {listing(_BY_NAME, 30)}. For any other "
        "distribution, pass its quantile function itself, or a distribution of scipy.stats."
    )


def _is_list(value: Any) -> bool:
    return isinstance(value, Mapping | list | tuple) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def _entries(parameters: Any) -> list[Any]:
    return arguments.as_list(parameters.values() if isinstance(parameters, Mapping) else parameters)


def _has_vector(parameters: Any) -> bool:
    return any(len(arguments.as_list(value)) > 1 for value in _entries(parameters))


def _names_parameters(q_arg: Any, names: list[str], function: Callable[..., Any]) -> bool:
    """Whether the keys of `q_arg` are the function's. Its lists then stand for R's vectors."""
    if not isinstance(q_arg, Mapping) or set(q_arg) & set(names):
        return False
    try:
        return set(q_arg) <= set(inspect.signature(function).parameters)
    except ValueError:  # A compiled function may have no signature.
        return False


def _parameters(q_arg: Any, names: list[str], function: Callable[..., Any]) -> list[Any]:
    """As in R, `q_arg` is one list for all the inputs unless each of its entries is a list."""
    if isinstance(q_arg, pd.Series):
        q_arg = q_arg.to_dict() if q_arg.index.inferred_type == "string" else q_arg.tolist()
    entries = _entries(q_arg)
    if not entries or not all(map(_is_list, entries)) or _names_parameters(q_arg, names, function):
        return [q_arg if isinstance(q_arg, Mapping) else entries] * len(names)
    entries = first_of(entries, "q_arg", len(names))
    if len(entries) != len(names):
        raise ValueError(
            f"q_arg must have one dict or list of parameters for each of the {len(names)} inputs; "
            f'got {len(entries)}. For all of them at once, pass one, as in {{"min": 0, "max": 1}}.'
        )
    if isinstance(q_arg, Mapping):
        refuse_other_order(q_arg, "q_arg", names)
    return entries


def _keyword(name: str) -> str:
    """R's name of a parameter as ours. Python keeps `lambda` for itself."""
    return name.replace(".", "_") + "_" * (name == "lambda")


def _values(function: Callable[..., Any], parameters: Any, name: str, p: Floats) -> Floats:
    try:
        if isinstance(parameters, Mapping):
            returned = function(p, **{_keyword(key): x for key, x in parameters.items()})
        else:
            returned = function(p, *parameters)
        values = np.asarray(returned, dtype=np.float64)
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
