"""One input's law, from its name and its parameters in a file."""

import math
from collections.abc import Callable
from inspect import signature
from typing import Any

import numpy as np
from scipy import stats

from ... import arguments
from ...distributions.marginals import Marginal, Truncated
from ...errors import listing
from ..messages import nearest


def _positive(**values: float) -> None:
    for name, value in values.items():
        arguments.number(value, name, 0)


def _rising(**values: float) -> None:
    numbers = list(values.values())
    if numbers != sorted(numbers) or numbers[0] == numbers[-1]:
        given = ", ".join(f"{name} = {value:g}" for name, value in values.items())
        raise ValueError(f"{' and '.join(values)} must be in rising order; got {given}.")


def _normal(mean: float, sd: float) -> Any:
    _positive(sd=sd)
    return stats.norm(mean, sd)


def _lognormal(mean: float, sd: float) -> Any:
    _positive(mean=mean, sd=sd)
    ratio = 1 + (sd / mean) ** 2
    return stats.lognorm(math.sqrt(math.log(ratio)), scale=mean / math.sqrt(ratio))


def _uniform(min: float, max: float) -> Any:
    _rising(min=min, max=max)
    return stats.uniform(min, max - min)


def _loguniform(min: float, max: float) -> Any:
    _positive(min=min)
    _rising(min=min, max=max)
    return stats.loguniform(min, max)


def _triangular(min: float, mode: float, max: float) -> Any:
    _rising(min=min, mode=mode, max=max)
    return stats.triang((mode - min) / (max - min), min, max - min)


def _weibull(shape: float, scale: float) -> Any:
    _positive(shape=shape, scale=scale)
    return stats.weibull_min(shape, scale=scale)


def _choice(values: Any, weights: Any = None) -> Any:
    if any(isinstance(value, str) for value in arguments.as_list(values)):
        raise ValueError(
            "values must be numbers. Number the choices, for the simulator to look up."
        )
    values = arguments.vector(values, "values")
    weights = np.ones(len(values)) if weights is None else arguments.vector(weights, "weights")
    if not len(values) or len(set(values)) < len(values):
        raise ValueError("values must list each choice once.")
    if len(weights) != len(values) or weights.min() < 0 or not weights.any():
        raise ValueError(
            f"weights must have a number of 0 or more for each of {len(values)} values."
        )
    return stats.rv_discrete(values=(values, weights / weights.sum()))


_LAWS: dict[str, Callable[..., Any]] = {
    law.__name__[1:]: law
    for law in (_normal, _lognormal, _uniform, _loguniform, _triangular, _weibull, _choice)
}
_SCIPY = stats.rv_continuous | stats.rv_discrete


def read_law(entry: Any) -> Any:
    """A distribution or a fixed number. An error says what is wrong, but not where."""
    if isinstance(entry, int | float) and not isinstance(entry, bool) and math.isfinite(entry):
        return entry
    if not isinstance(entry, dict) or not isinstance(entry.get("law"), str):
        raise ValueError(
            'it must be a number, or name a law, as in { law = "uniform", min = 0, max = 1 }; got '
            f"{entry!r}."
        )
    name, given = entry["law"].strip().lower(), {k: x for k, x in entry.items() if k != "law"}
    make, needed, optional = _family(name, set(given))
    allowed = list(dict.fromkeys([*needed, *optional]))
    if unknown := [key for key in given if key not in allowed]:
        raise ValueError(f"the law {name} has no {unknown[0]!r}. It takes {listing(allowed, 10)}.")
    if lacking := [key for key in needed if key not in given]:
        raise ValueError(f"the law {name} also needs {listing(lacking)}.")
    for key, value in given.items():
        if name != "choice" and (isinstance(value, bool) or not isinstance(value, int | float)):
            raise ValueError(f"{key} must be a number, without quotation marks; got {value!r}.")
    limits = {key: given.pop(key) for key in ("min", "max") if key in given and key not in needed}
    Marginal(law := make(**given), "the law")
    if not limits:
        return law
    _rising(**(limits := {"min": -math.inf, "max": math.inf} | limits))
    low, high = law.support()
    if any(math.isfinite(x) and not low <= x <= high for x in limits.values()):
        raise ValueError(
            f"min and max only cut a law short, and this one lies between {low:g} and {high:g}. To "
            "move or stretch it, use loc and scale."
        )
    return Truncated(law, limits["min"], limits["max"])


def _family(name: str, given: set[str]) -> tuple[Callable[..., Any], list[str], list[str]]:
    """How to make a law, with the parameters that it needs and those that it may take."""
    family = getattr(stats, name, None)
    # SciPy also has a uniform and a loguniform, with other parameters.
    if name in _LAWS and not (isinstance(family, _SCIPY) and given & {"loc", "scale", "a", "b"}):
        names = list(signature(_LAWS[name]).parameters)
        return (
            (_choice, names[:1], names[1:])
            if name == "choice"
            else (_LAWS[name], names, ["min", "max"])
        )
    if not isinstance(family, _SCIPY):
        known = [*_LAWS, *(x for x in stats.__all__ if isinstance(getattr(stats, x), _SCIPY))]
        raise ValueError(f"the law {name!r} is unknown. {nearest(name, known)}")
    continuous = ["scale", "min", "max"] * isinstance(family, stats.rv_continuous)
    return family, (family.shapes or "").replace(",", " ").split(), ["loc", *continuous]
