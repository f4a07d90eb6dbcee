"""`sobolrank`."""

from dataclasses import field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ... import arguments
from ...core.jit import kernel
from ...core.terms import conditional_variance, standardise
from ...core.types import Floats, Ints
from ...errors import listing, warn
from ...validation.diagnostics import distinct_counts, warn_of_sample
from ...validation.models import ModelLike
from ...validation.outputs import Outputs, refuse_constant
from ..base.bootstrap import bootstrap, read_nboot, subsamples
from ..base.by_input import ByInput, numbered_rows
from ..base.design import RDesign, read_r_model
from ..base.fields import Call, Code, InputNames
from ..base.printing import format_short_call, format_table
from ..base.samples import edited_points, read_numbers
from ..base.tolerance import if_used, read_conf, truncated
from ..regression.checks import CHANCE, FAR_FOR_SQUARES, warn_of_far_means

_ENOUGH_ROWS = 100  # On fewer, even a strong effect is within the reach of chance.


class SobolRankResult(ByInput, RDesign):
    """A sample `X`, and once its outputs `y` are known, the first-order indices `S`."""

    model: Code = None
    X: Floats
    nboot: int
    conf: float = 0.95
    nsample: int
    call: Call
    y: Floats | None = None
    S: pd.DataFrame | None = None
    names: InputNames = field(repr=False)

    _call_fields = "nboot nsample"

    def comparable(self) -> dict[str, Any]:
        """R forgets the names of a data frame, so inputs are compared by position."""
        labels = arguments.labels(None, "X", len(self.names))
        return super().comparable() | {"S": None if self.S is None else self.S.set_axis(labels)}

    def _estimate(self, outputs: Outputs) -> dict[str, Any]:
        refuse_constant(outputs, "y", self)
        X = edited_points(self.X, self.names)
        y, (n, d) = standardise(outputs.plain())[0], X.shape
        _check_subsample(self.nboot, self.nsample, n)
        if self.nboot and self.nsample == n:
            warn(
                f"With nsample={n}, every subsample is the whole sample, so the errors and "
                "intervals mean nothing. Lower nsample."
            )
        ranks = np.array([np.unique(column, return_inverse=True)[1] for column in X.T])
        original = _first_order(ranks, y, np.arange(n, dtype=np.int64))
        self._warn_if_row_order_decides(ranks, y, original)
        _warn_if_unrelated(original, n)
        warn_of_far_means(["y"], outputs.values, FAR_FOR_SQUARES)
        draws, statistic = subsamples(n, self.nsample, self.nboot), partial(_first_order, ranks, y)
        return {"S": bootstrap(original, statistic, draws, self.conf, numbered_rows(d))}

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

    def _printed(self) -> str:
        if self.S is None:
            return ""
        table = format_table(self.S, "NA")
        return f"\n\nModel runs: {len(self.X)} \n\n\n\nFirst order indices: \n{table}"


def sobolrank(
    model: ModelLike | None = None,
    X: Any = None,
    nboot: float = 0,
    conf: float = 0.95,
    nsample: float | None = None,
    **model_args: Any,
) -> SobolRankResult:
    """First-order Sobol' indices from one sample, by ranks, with R's numbers from R's seed.

    The outputs are sorted by an input, and its index is the correlation of each output with the
    next. The model runs once on each row of `X`, which is required.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        As in R it gets a matrix, also for a data frame. With None, give the outputs to
        `tell(x, y)`.
    X : array or data frame of shape (n, p)
        The inputs, as numbers. Equal values stay in the order of their rows.
    nboot, conf
        Intervals at level `conf`, from `nboot` subsamples without replacement. As in R they are
        too narrow: on the Ishigami function, those at 95% cover about 75% of the time.
    nsample : int, optional
        The rows in a subsample; 80% of them by default.
    **model_args
        `loop`, and keywords for the model.

    Returns
    -------
    SobolRankResult
        With the table `S`.

    References
    ----------
    Gamboa, Gremaud, Klein and Lagnoux (2022). Global sensitivity analysis: a novel generation of
    mighty estimators based on rank statistics. Bernoulli 28(4), 2345-2374.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.matrix(r.runif(90000, -np.pi, np.pi), ncol=3)
    >>> ps.sobolrank(ps.ishigami_fun, X).S["original"].round(1).abs().tolist()
    [0.3, 0.4, 0.0]
    """
    arguments.require("sobolrank", X=X)
    table = read_numbers(X, "sobolrank", "Code them as numbers, or use shapleysobol_knn with U=1.")
    n, d = table.values.shape
    count = read_nboot(nboot, 0, d)
    size = round(0.8 * n)
    if nsample is not None:
        size = if_used(count, nsample, lambda x: truncated(x, "nsample", 2), size)
    _check_subsample(count, size, n)
    warn_of_sample(table, distinct_counts(table), np.empty((n, 0)))
    options = {"nboot": nboot, "conf": conf, "nsample": nsample}
    return SobolRankResult(
        model=model,
        X=table.values,
        nboot=count,
        conf=read_conf(conf, count),
        nsample=size,
        call=format_short_call(sobolrank, model=model, X=X, **options, **model_args),
        names=table.names,
    ).run(read_r_model(model, table.names, model_args))


def _check_subsample(nboot: int, size: int, n: int) -> None:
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
