"""The result of `sobolrank`, and its estimate."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ... import arguments
from ...core.jit import kernel
from ...core.terms import conditional_variance, standardise
from ...core.types import Floats, Ints
from ...errors import listing, warn
from ...validation.models import ModelLike
from ...validation.outputs import Outputs, refuse_constant
from ...views.progress import progress_bar
from ..bootstrap import subsamples
from ..designs import RDesign
from ..edited_design import edited_points
from ..names import input_names
from ..objects.fields import Fields, as_count, as_floats, as_number, as_table, as_vector
from ..printing import format_call, format_table
from ..regression.by_input import ByInput, estimates_table, numbered_rows
from ..regression.checks import CHANCE, FAR_FOR_SQUARES, warn_of_far_means

_ENOUGH_ROWS = 100  # On fewer, even a strong effect is within the reach of chance.


@dataclass(repr=False, eq=False, kw_only=True)
class SobolRankResult(ByInput, RDesign):
    """A sample `X`, and once its outputs `y` are known, the first-order indices `S`."""

    model: ModelLike | None = None
    X: Floats
    nboot: int
    conf: float
    nsample: int
    call: str
    y: Floats | None = None
    S: pd.DataFrame | None = None
    names: list[str] = field(repr=False)

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        options = {key: fields.required(key, as_count) for key in ("nboot", "nsample")}
        return cls(
            X=fields.required("X", as_floats),
            conf=fields.required("conf", as_number),
            call=format_call("sobolrank", **options),
            y=fields.optional("y", as_vector),
            S=fields.optional("S", as_table),
            names=fields.required("X", input_names),
            **options,
        )

    def comparable(self) -> dict[str, Any]:
        """R forgets the names of a data frame, so inputs are compared by position."""
        labels = arguments.labels(None, "X", len(self.names))
        return super().comparable() | {"S": None if self.S is None else self.S.set_axis(labels)}

    def _estimate(self, outputs: Outputs) -> None:
        refuse_constant(outputs, "y", self)
        X = edited_points(self.X, self.names)
        y, (n, d) = standardise(outputs.plain())[0], X.shape
        check_subsample(self.nboot, self.nsample, n)
        if self.nboot and self.nsample == n:
            warn(
                f"With nsample={n}, every subsample is the whole sample, so the errors and "
                "intervals mean nothing. Lower nsample."
            )
        ranks = np.array([np.unique(column, return_inverse=True)[1] for column in X.T])
        original = _first_order(ranks, y, np.arange(n, dtype=np.int64))
        replicas = np.empty((self.nboot, d))
        self._warn_if_row_order_decides(ranks, y, original)
        _warn_if_unrelated(original, n)
        warn_of_far_means(["y"], outputs.values, FAR_FOR_SQUARES)
        with progress_bar(self.nboot, "subsamples") as bar:
            for b, rows in enumerate(subsamples(n, self.nsample, self.nboot)):
                replicas[b] = _first_order(ranks, y, rows)
                bar.update()
        table = estimates_table(
            original, replicas if self.nboot else None, self.conf, numbered_rows(d)
        )
        self.y, self.S = outputs.plain(), table

    def _warn_if_row_order_decides(self, ranks: Ints, y: Floats, original: Floats) -> None:
        """Shuffling tied rows moves an index by about √(2/n), unless their order has a pattern."""
        n = len(y)
        if ranks.max(axis=1).min() == n - 1:
            return
        rows = np.random.default_rng(0).permutation(n)
        moved = np.abs(_first_order(ranks, y, rows) - original) > max(0.02, 6 / np.sqrt(n))
        if moved.any():
            warn(
                f"The index of {listing(self.names[j] for j in np.flatnonzero(moved))} depends on "
                "the order of the rows. As in R, equal values stay in that order, so the index "
                "includes whatever the rows are sorted by. Shuffle the rows of X and y together."
            )

    def _heading(self) -> str:
        return f"sobolrank: {len(self.X)} model runs"

    def _main(self) -> tuple[str, pd.DataFrame | None]:
        return "First-order Sobol' index", self.S

    def __repr__(self) -> str:
        if self.S is None:
            return f"\nCall:\n{self.call}"
        return (
            f"\nCall:\n{self.call}\n\nModel runs: {len(self.X)} \n\n\n\n"
            f"First order indices: \n{format_table(self.S, 'NA')}"
        )


def check_subsample(nboot: int, size: int, n: int) -> None:
    if nboot and size > n:
        raise ValueError(
            f"nsample={size} exceeds the {n} rows of X, but a subsample holds each row at most "
            "once. Lower nsample."
        )


def _first_order(ranks: Ints, y: Floats, rows: Ints) -> Floats:
    """The index of each input on these `rows`, from its row of `ranks`."""
    n, outputs = len(rows), y[rows]
    if (variance := conditional_variance(outputs - outputs[0])) == 0:
        return np.full(len(ranks), np.nan)
    # This is (mean of y_k·y_k+1 − (mean y)²)/Var(y), in a form that does not cancel.
    return 1 - 1 / n - _squared_steps(ranks, rows, outputs) / (2 * n * variance)


@kernel()
def _squared_steps(ranks: Ints, rows: Ints, outputs: Floats) -> Floats:
    """For each input, Σ (y_k+1 − y_k)² round the `outputs` of the `rows`, sorted by that input.

    A counting sort takes linear time, and leaves equal ranks in the order of `rows`.
    """
    totals, ordered = np.zeros(len(ranks)), np.empty(len(rows))
    places = np.empty(ranks.shape[1] + 1, np.int64)
    for j in range(len(ranks)):
        places[:] = 0
        for row in rows:
            places[ranks[j, row] + 1] += 1
        for rank in range(1, len(places)):
            places[rank] += places[rank - 1]
        for k, row in enumerate(rows):
            ordered[places[ranks[j, row]]] = outputs[k]
            places[ranks[j, row]] += 1
        total, previous = 0.0, ordered[-1]
        for output in ordered:
            total, previous = total + (output - previous) ** 2, output
        totals[j] = total
    return totals


def _warn_if_unrelated(indices: Floats, n: int) -> None:
    """The index of an input that has nothing to do with y is about normal, with variance 1/n."""
    if n >= _ENOUGH_ROWS and indices.max() * np.sqrt(n) < ndtri(1 - CHANCE / len(indices)):
        warn(
            f"The largest index is {indices.max():.2g}, which chance alone could give on {n:,} "
            "rows. Check that the outputs are in the order of the rows of X. If they are, add "
            "rows; or if the inputs act only together, use shapley_effects_from_data."
        )
