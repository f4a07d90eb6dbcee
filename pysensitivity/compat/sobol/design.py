"""The two samples `X1` and `X2`, and the design that mixes their columns."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import arguments
from ...core.types import Bools, Floats
from ...errors import listing
from ...validation.columns import all_floats, as_frame, encode, refuse_missing
from ...validation.limits import amount, check_memory
from ..base.samples import input_names, is_named
from .checks import warn_if_dependent

Subsets = list[tuple[int, ...]]


class Samples(NamedTuple):
    """Both are DataFrames if the user's `X1` was one or holds labels, and otherwise arrays."""

    X1: Floats | pd.DataFrame
    X2: Floats | pd.DataFrame
    names: list[str]


def read_samples(
    function: str, X1: Any, X2: Any, matrices: bool = False, in_groups: bool = False
) -> Samples:
    """Check both samples, and copy them. With `matrices`, frames become arrays of numbers.

    With `in_groups`, the inputs within a sample may depend on each other.
    """
    arguments.require(function, X1=X1, X2=X2)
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
    if all_floats(frame):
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


def subsets_of(p: int, *sizes: int) -> Subsets:
    """By size, then lexicographically."""
    return [u for size in sizes for u in combinations(range(p), size)]


def blocks(names: str, subsets: Subsets, p: int) -> Bools:
    """The columns that each block takes from B, for `names` such as "A B A_u".

    A is `X1` and B is `X2`. A_u is A with the columns u from B, and B_u is the reverse.
    """
    inside = np.zeros((len(subsets), p), bool)
    for row, u in zip(inside, subsets, strict=True):
        row[list(u)] = True
    kinds = {"A": np.zeros((1, p), bool), "B": np.ones((1, p), bool), "A_u": inside, "B_u": ~inside}
    return np.concatenate([kinds[name] for name in names.split()])


def stack_blocks(
    A: Floats | pd.DataFrame, B: Floats | pd.DataFrame, from_b: Bools
) -> Floats | pd.DataFrame:
    """One block of rows for each row of `from_b`, which marks the columns that it takes from B."""
    if isinstance(A, np.ndarray):
        return _blocks(A, np.asarray(B), from_b)
    if all_floats(A) and all_floats(pd.DataFrame(B)):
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


def check_size(samples: Samples, blocks: int, remedy: str) -> None:
    """Refuse a design of this many blocks if it cannot fit in memory."""
    n, p = samples.X1.shape
    what = f"A design of {amount(blocks)} blocks of {n:,} rows and {p} inputs"
    # This counts X, the model's copy, the outputs with their products, and each block's labels.
    check_memory(blocks * (8 * n * (2 * p + 4) + 500), what, remedy)
