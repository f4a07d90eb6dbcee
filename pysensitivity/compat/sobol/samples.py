"""The two samples `X1` and `X2`, and the design that mixes their columns."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ...core.types import Bools, Floats
from ...errors import listing
from ...validation.columns import as_frame, encode, refuse_missing
from ..names import input_names, is_named
from .checks import warn_if_dependent

Sample: TypeAlias = Floats | pd.DataFrame


class Samples(NamedTuple):
    """Both are DataFrames if the user's `X1` was one or holds labels, and otherwise arrays."""

    X1: Sample
    X2: Sample
    names: list[str]


def read_samples(X1: Any, X2: Any, matrices: bool, in_groups: bool) -> Samples:
    """Check both samples, and copy them. With `matrices`, frames become arrays of numbers.

    With `in_groups`, the inputs within a sample may depend on each other.
    """
    first, second = as_frame(X1, "X1"), as_frame(X2, "X2")
    n, p = first.shape
    if first.shape != second.shape:
        raise ValueError(
            f"X1 and X2 must have the same shape; got {first.shape} and {second.shape}. Draw both "
            "in the same way."
        )
    if p < 2 or n < 2:
        raise ValueError(
            f"X1 has shape {first.shape}, but Sobol' indices need at least 2 rows and 2 inputs. "
            "Give one row for each point and one column for each input. If X1 was read from a "
            "file, check that it was split at the right character (sep=)."
        )
    names, others = input_names(first, "X1"), input_names(second, "X2")
    if names != others and is_named(first) and is_named(second) and set(names) & set(others):
        raise ValueError(
            f"X1 has the columns {listing(names, 30)}, but X2 has {listing(others, 30)}. Give "
            "them the same columns in the same order, as X2[X1.columns] does."
        )
    (A, labels), (B, other_labels) = _encoded(first, "X1", names), _encoded(second, "X2", names)
    if labels != other_labels or (labels and matrices):
        remedy = "Code them as numbers" + ("." if matrices else ", or use labels in both.")
        odd = labels if matrices else sorted(set(labels) ^ set(other_labels))
        raise ValueError(
            f"X1 or X2 holds text or categories in {listing(odd or other_labels)}. {remedy}"
        )
    warn_if_dependent(A, B, names, in_groups)
    if matrices or not (labels or is_named(first) or isinstance(X1, pd.DataFrame)):
        return Samples(A, B, names)
    frames = (x.set_axis(first.columns, axis=1).reset_index(drop=True) for x in (first, second))
    return Samples(next(frames).copy(), next(frames).copy(), names)


def _encoded(frame: pd.DataFrame, name: str, names: list[str]) -> tuple[Floats, list[str]]:
    """The sample as numbers, and the names of its columns of text or categories."""
    if (frame.dtypes == np.float64).all():
        refuse_missing(values := np.array(frame, order="F"), name, names)
        return values, []
    advice = ' If these really are labels, convert it with astype("category").'
    columns = {
        label: encode(frame.iloc[:, j], f"Column {label!r} of {name}", advice=advice)
        for j, label in enumerate(names)
    }
    values = np.array([column.values for column in columns.values()]).T
    refuse_missing(values, name, names)
    return values, [label for label, column in columns.items() if column.kind in ("text", "factor")]


def stack_blocks(A: Sample, B: Sample, from_b: Bools) -> Sample:
    """One block of rows for each row of `from_b`, which marks the columns that it takes from B."""
    if isinstance(A, np.ndarray):
        return _blocks(A, np.asarray(B), from_b)
    if (A.dtypes == np.float64).all() and (pd.DataFrame(B).dtypes == np.float64).all():
        return pd.DataFrame(
            _blocks(A.to_numpy(), np.asarray(B), from_b), columns=A.columns, copy=False
        )
    n, columns = len(A), {}
    for j, name in enumerate(A.columns):
        both = pd.concat([A[name], B[name]], ignore_index=True)
        if isinstance(A[name].dtype, pd.CategoricalDtype):  # Different levels would become text.
            both = both.astype("category")
        columns[name] = both.array.take((np.arange(n) + n * from_b[:, j, None]).ravel())
    return pd.DataFrame(columns)


def _blocks(A: Floats, B: Floats, from_b: Bools) -> Floats:
    """The result is stored by column, as most models read it."""
    columns = np.empty((A.shape[1], len(from_b), len(A)))
    for j, column in enumerate(columns):
        column[~from_b[:, j]], column[from_b[:, j]] = A[:, j], B[:, j]
    return columns.reshape(len(columns), -1).T
