"""The design of `shapleyPermRand` and `shapleyPermEx`, drawn in R's order."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.aggregation import by_input
from ...core.types import Floats, Ints
from ...distributions.latent import LatentDistribution
from ...errors import listing
from ...views.progress import progress_bar

RSampler = Callable[..., Any]

_BATCH_VALUES = 1 << 21
_FLOAT = np.dtype(np.float64)
_BLOCKS = (
    "If it was ported from R, note that Sigma[Sj, Sj] is only a diagonal in NumPy: R's block is "
    "Sigma[np.ix_(Sj, Sj)]."
)


def owner(Xall: RSampler, Xset: RSampler) -> LatentDistribution | None:
    """The ready-made distribution whose own two samplers these are, if there is one."""
    inputs = getattr(Xall, "__self__", None)
    if not isinstance(inputs, LatentDistribution):
        return None
    samplers = LatentDistribution.Xall.__get__(inputs), LatentDistribution.Xset.__get__(inputs)
    return inputs if (Xall, Xset) == samplers else None


def draw_design(Xall: RSampler, Xset: RSampler, perms: Ints, Nv: int, No: int, Ni: int) -> Floats:
    """Nv points from Xall, then Ni for each permutation, each j and each of No outer points."""
    m, d = perms.shape
    X = np.empty((Nv + m * (d - 1) * No * Ni, d))
    X[:Nv] = _drawn(Xall, (Nv, d), "Xall", (Nv,))
    nested = X[Nv:].reshape(m, d - 1, No, Ni, d)
    inputs = owner(Xall, Xset)
    step = max(1, _BATCH_VALUES // nested[0].size) if inputs else max(1, 1024 // (d * No))
    with progress_bar(m, "permutations") as bar:
        for start in range(0, m, step):
            orders = perms[start : start + step]
            nested[start : start + step] = (
                inputs.nested_points(orders, No, Ni) if inputs else _by_calls(Xset, orders, No, Ni)
            )
            bar.update(len(orders))
    if not (finite := np.isfinite(X)).all():
        rows = np.flatnonzero(~finite.all(axis=1))
        raise ValueError(
            f"{'Xall' if rows[0] < Nv else 'Xset'} returned missing or infinite values, in rows "
            f"{listing(rows)} of the design (counted from 0). Make it return finite numbers."
        )
    return X


def _by_calls(Xset: RSampler, orders: Ints, No: int, Ni: int) -> Floats:
    m, d = orders.shape
    orders = orders.view()
    orders.flags.writeable = False  # The sampler gets views of it, and must not change them.
    # Appending bytes is the quickest way to keep a small matrix that the sampler may overwrite.
    steps = [(j, (No, d - j), (Ni, j), bytearray(), bytearray()) for j in range(1, d)]
    points = range(No)
    for order in orders:
        for j, outer_shape, inner_shape, outer, inner in steps:
            Sj, Sjc = order[:j], order[j:]
            given = _drawn(Xset, outer_shape, "Xset", (No, Sjc, None, None)).copy()
            outer += given.tobytes()
            for k in points:
                inner += _drawn(Xset, inner_shape, "Xset", (Ni, Sj, Sjc, given[k])).tobytes()
    by_position = np.empty((m, d - 1, No, Ni, d))
    for j, _, _, outer, inner in steps:
        by_position[:, j - 1, :, :, :j] = np.frombuffer(inner).reshape(m, No, Ni, j)
        by_position[:, j - 1, :, :, j:] = np.frombuffer(outer).reshape(m, No, 1, d - j)
    return np.moveaxis(by_input(np.moveaxis(by_position, -1, 1), orders), 1, -1)


def _drawn(draw: RSampler, shape: tuple[int, int], sampler: str, call: tuple[Any, ...]) -> Floats:
    """A sampler's matrix. A plain vector is one column, or outer points folded by column."""
    try:
        returned = draw(*call)
    except (IndexError, ValueError) as error:  # NumPy's complaints about shapes have these types.
        if sampler == "Xset":
            error.add_note(f"This was in {_shown(sampler, call)}. {_BLOCKS}")
        raise
    try:
        values = np.asarray(returned, _FLOAT)
    except (TypeError, ValueError):
        got = "values that are not numbers"
    else:
        if values.shape == shape:
            return values
        foldable = shape[1] == 1 or call[-1] is None
        if (
            foldable
            and values.ndim < 2
            and values.size == shape[0] * shape[1]
            and returned is not None
        ):
            return values.reshape(shape, order="F")
        got = "None" if returned is None else f"shape {values.shape}"
    columns = "each of the d inputs" if sampler == "Xall" else "each input in Sj, in that order"
    raise ValueError(
        f"{_shown(sampler, call)} must return shape {shape}, but returned {got}. Return one row "
        f"for each draw, and one column for {columns}." + f" {_BLOCKS}" * (sampler == "Xset")
    )


def _shown(sampler: str, call: tuple[Any, ...]) -> str:
    listed = ", ".join(str(x.tolist() if isinstance(x, np.ndarray) else x) for x in call)
    return f"{sampler}({listed})"
