"""Check that a ported workflow gives what R gave."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from . import arguments
from .compat.base.result import RList
from .native.result import ShapleyResult

__all__ = ["assert_same_result"]

_SMALL = 1e-3  # No table of shares is wholly below this, unless it is 0 but for rounding.
_ROUNDING = 1e-14


class _Tolerance(NamedTuple):
    """`tol` of the call, and a difference that is `rounding` noise beside the outputs."""

    tol: float
    rounding: float
    by_column: bool = False

    def exceeded(self, ours: Any, theirs: Any) -> Any:
        a, b = np.asarray(ours, dtype=np.float64), np.asarray(theirs, dtype=np.float64)
        largest = np.maximum(_sizes(a), _sizes(b)).max(0 if self.by_column else None, initial=0)
        size = np.maximum(_sizes(b), np.where(largest < _SMALL, largest, 1))
        with np.errstate(invalid="ignore", over="ignore"):  # R's NA is a signalling NaN.
            close = np.abs(a - b) <= np.maximum(self.tol * size, self.rounding)
            return ~(close | (a == b) | (np.isnan(a) & np.isnan(b)))


def _sizes(values: Any) -> Any:
    return np.abs(np.nan_to_num(values, posinf=0, neginf=0))


def assert_same_result(ours: Any, theirs: Any, *, tol: float = 1e-10) -> None:
    """Raise an AssertionError that says which field and which input differ, and by how much.

    Every field is compared, but for functions, the call, `parl` and `n_limit`. NaNs must be in the
    same places. Only a standard error from a single permutation, which is NaN here and rounding
    noise in R, is left out, with its interval.

    Parameters
    ----------
    ours, theirs : results
        `theirs` usually comes from `ps.read_rds` or `ps.from_r`. Of two results of the Python
        interface, the method, the cost, and the estimates with their intervals are compared.
    tol : float
        The largest difference allowed; relative to their value where that exceeds 1. In a field,
        or a column of `X` or `y`, that is wholly below 0.001, it is relative to the largest value.

    Raises
    ------
    AssertionError
        If they differ. Where it can, the message also says at which stage the two runs parted.

    References
    ----------
    docs/parity.md says what agrees with R, and how closely.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ours = ps.shapleyLinearGaussian([1, 2], [[1, 0], [0, 1]])
    >>> ps.testing.assert_same_result(ours, [0.2, 0.8])
    >>> ps.testing.assert_same_result(ours, [0.2, 0.75])
    Traceback (most recent call last):
    AssertionError: The results differ (tol=1e-10):
    - effects differs in 1 of 2 values, most at input 'X2': ours 0.8, theirs 0.75, difference 0.05
    """
    __tracebackhide__ = True  # pytest then leaves this function out of its traceback.
    tol = arguments.number(tol, "tol", 0, ends="[)")
    mine, other = _fields(ours, "ours"), _fields(theirs, "theirs")
    kinds = [
        type(x).__name__ if isinstance(x, RList | ShapleyResult) else "a vector"
        for x in (ours, theirs)
    ]
    if kinds[0] != kinds[1]:
        raise AssertionError(
            f"The results come from different functions: ours is {kinds[0]}, theirs {kinds[1]}."
        )
    y = other.get("y")
    rounding = min(tol, _ROUNDING) * (0 if y is None else min(1, _sizes(y).max()) ** 2)
    limits = {x: _Tolerance(tol, rounding, x in ("X", "X1", "X2", "y")) for x in {**mine, **other}}
    differing = {
        name: lines
        for name, limit in limits.items()
        if (lines := list(_differences(name, mine.get(name), other.get(name), limit)))
    }
    if differing:
        lines = [f"- {line}" for lines in differing.values() for line in lines]
        heading = f"The results differ (tol={tol:g}):"
        raise AssertionError("\n".join([heading, *_cause(ours, theirs, differing, limits), *lines]))


def _fields(x: Any, name: str) -> dict[str, Any]:
    """The fields to compare, labelled by input wherever they have one."""
    if isinstance(x, ShapleyResult):
        settings = "names groups estimator aggregation variant cost confidence noise"
        quantities: Any = ["effects", "sobol_first", "sobol_total", "variance"]
        frames = {key: x.to_frame(key) for key in quantities + ["explained"] * x.noise}
        return {key: str(getattr(x, key)) for key in settings.split()} | frames
    if not isinstance(x, RList):
        if hasattr(x, "__sexp__") or not isinstance(x, np.ndarray | pd.Series | list | tuple):
            raise TypeError(
                f"{name} must be a result of pysensitivity; got a {type(x).__name__}. Read "
                "R's own with ps.read_rds(path) or ps.from_r(obj) first."
            )
        effects = np.asarray(x, dtype=np.float64).ravel()
        return {"effects": pd.Series(effects, arguments.labels(None, name, len(effects)))}
    return x.comparable()


def _differences(name: str, ours: Any, theirs: Any, tol: _Tolerance) -> Iterator[str]:
    if ours is None or theirs is None:
        if ours is not theirs:
            yield f"{name} is missing from {'ours' if ours is None else 'theirs'}"
    elif _is_nested(ours) and _is_nested(theirs):
        if len(ours) != len(theirs):
            yield f"{name} has {len(ours)} items in ours and {len(theirs)} in theirs"
            return
        for i, pair in enumerate(zip(ours, theirs, strict=True)):
            yield from _differences(f"{name}[{i}]", *pair, tol)
    elif isinstance(ours, str | list | int) or isinstance(theirs, str | list):
        if type(ours) is not type(theirs) or ours != theirs:
            yield f"{name} differs: ours {ours!r}, theirs {theirs!r}"
    elif np.shape(ours) != np.shape(theirs):
        yield f"{name} has shape {np.shape(ours)} in ours and {np.shape(theirs)} in theirs"
    else:
        if isinstance(ours, pd.DataFrame):
            for axis, a, b in zip(("rows", "columns"), ours.axes, theirs.axes, strict=True):
                if not a.equals(b):
                    yield f"{name} has the {axis} {list(a)} in ours and {list(b)} in theirs"
        yield from _numeric_difference(name, ours, theirs, tol)


def _is_nested(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, str) for item in value)


def _numeric_difference(name: str, ours: Any, theirs: Any, tol: _Tolerance) -> Iterator[str]:
    if not (wrong := tol.exceeded(ours, theirs)).any():
        return
    a, b = np.asarray(ours, dtype=np.float64), np.asarray(theirs, dtype=np.float64)
    with np.errstate(invalid="ignore"):
        gaps = np.abs(a - b)
    # A NaN counts as the largest difference.
    at = np.unravel_index(np.where(wrong, gaps, -1).argmax(), a.shape)
    labels = [axis[i] for axis, i in zip(getattr(ours, "axes", []), at, strict=False)] or at
    place = ", ".join(
        f"{'column' if axis else 'input' if isinstance(label, str) else 'row'} "
        + (repr(label) if isinstance(label, str) else str(label))
        for axis, label in enumerate(labels)
    )
    extent = f" in {wrong.sum():,} of {wrong.size:,} values, most at {place}" if at else ""
    values = f"ours {a[at]:.15g}, theirs {b[at]:.15g}, difference {gaps[at]:.3g}"
    yield f"{name} differs{extent}: {values}"


def _cause(
    ours: Any, theirs: Any, differing: dict[str, list[str]], limits: dict[str, _Tolerance]
) -> list[str]:
    """Where the two runs parted. Each stage feeds the next, so only the first is reported."""
    stages = ours.stages if isinstance(ours, RList) else ()
    name = next((stage.field for stage in stages if stage.field in differing), None)
    if name is None:
        return []
    a, b = ours.comparable()[name], theirs.comparable()[name]
    if a is None or b is None:
        return [f"Only {'theirs' if a is None else 'ours'} has outputs; call tell on the other."]
    if np.shape(a) != np.shape(b):
        return ["The sizes differ, so the calls have different arguments."]
    if not (wrong := np.argwhere(np.atleast_1d(limits[name].exceeded(a, b)))).size:
        return ["The inputs have different names."]
    return [ours.divergence(name, int(wrong[0, 0]))]
