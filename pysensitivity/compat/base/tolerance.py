"""Arguments that R tolerates. A ported script goes on as it did there, with a warning."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from ... import arguments
from ...errors import listing, warn

Value = TypeVar("Value", int, float)

_NEARLY_WHOLE = 1e-6


def warn_ignored(names: Iterable[str], why: str) -> None:
    if names := list(names):
        warn(f"As in R, {listing(names)} {'is' if len(names) == 1 else 'are'} ignored: {why}")


def truncated(value: Any, name: str, least: int = 1) -> int:
    """A count that R cuts to a whole number, such as 0.7 * n.

    Just below a whole number, R goes up in some places and down in others, so that is refused.
    """
    if isinstance(value, float | np.floating) and least < value < math.inf:
        whole = math.floor(value)
        if whole < value < whole + 1 - _NEARLY_WHOLE:
            warn(f"{name}={value:.15g} is cut to {whole}, as in R. Pass a whole number.")
            return whole
    return arguments.count(value, name, least)


def if_used(used: Any, value: Any, check: Callable[[Any], Value], default: Value) -> Value:
    """The checked `value`. One that this call does not use may be anything.

    It is then kept if it is a number, as R keeps it, and is otherwise the `default`.
    """
    try:
        return check(value)
    except (TypeError, ValueError) as error:
        if used:
            raise
        warn(f"{error} This call does not use it, so it goes on, as in R.")
    number = isinstance(value, int | float) and math.isfinite(value)
    return type(default)(value) if number else default


def read_conf(conf: Any, used: Any) -> float:
    return if_used(used, conf, lambda level: arguments.number(level, "conf", 0, 1), 0.95)


def first_of(items: Sequence[Any], name: str, count: int) -> Any:
    """R reads only as many of the `items` as it needs."""
    if len(items) > count:
        warn(f"{name} has {len(items)} entries. As in R, only the first {count} are used.")
    return items[:count]
