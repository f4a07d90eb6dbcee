"""How a design or a result was made, and the warnings on the way, for its report."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from .. import arguments
from ..distributions.base import Distribution
from ..distributions.saving import as_code, describe
from ..errors import collecting_warnings

Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")

_LONGEST, _MOST_INPUTS = 500, 20  # A larger argument stands by its name.
_COLLECTIONS = ("groups", "categorical", "above", "below")


def recorded(call: str) -> Callable[[Callable[Arguments, Made]], Callable[Arguments, Made]]:
    """Add the `call` to the `steps` of what it makes or changes, with any `warnings`."""

    def decorate(function: Callable[Arguments, Made]) -> Callable[Arguments, Made]:
        names = list(signature(function).parameters)

        @wraps(function)
        def record(*args: Arguments.args, **options: Arguments.kwargs) -> Made:
            with collecting_warnings() as warnings:
                made = function(*args, **options)
            earlier = args[0] if names[0] == "self" else None
            given = [_shown(*pair) for pair in zip(names, args, strict=False) if pair[0] != "self"]
            given += [f"{name}={_shown(name, value)}" for name, value in options.items()]
            if getattr(earlier, "probability", None) is None:  # Else they speak of another event.
                warnings = [*getattr(earlier, "warnings", ()), *warnings]
            # The results and designs are frozen, so that users cannot change them by mistake.
            vars(earlier if made is None else made).update(
                steps=[*getattr(earlier, "steps", ()), f"{call}({', '.join(given)})"],
                warnings=list(dict.fromkeys(warnings)),
            )
            return made

        return record

    return decorate


def _shown(name: str, value: Any) -> str:
    """An option as it is typed. Data and code stand by the argument's name."""
    text = name
    if isinstance(value, Distribution) and value.d <= _MOST_INPUTS:
        if description := describe(value):
            return as_code(description, arguments.labels(value.names, "names", value.d))
    elif name in _COLLECTIONS or value is None or isinstance(value, str | int | float):
        text = repr(value)
    return text if len(text) <= _LONGEST else name
