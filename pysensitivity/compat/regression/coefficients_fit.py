"""How `src`, `pcc` and `johnson` fit a sample and its resamples."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core import regression
from ...core.least_squares import triangle, triangles, with_intercept
from ...core.logistic import fit_logistic
from ...core.types import Floats
from ...errors import listing, warn
from ...validation.table import Table
from ..base.bootstrap import bootstrap, resamples
from ..base.by_input import row_labels
from .checks import separates, warn_of_columns, warn_of_fit
from .sample import average_ranks

_ENTRIES_AT_ONCE = 1 << 19  # The triangles of a batch have this many entries in all.


class Measure(NamedTuple):
    """A measure of importance.

    `linear` computes it from triangles. `logistic`, if it has such a form, computes it from X, y
    and the counts of one resample, with a fit of at most `steps` steps. `if_collinear` tells the
    user what becomes of collinear inputs.
    """

    linear: Callable[[Floats], Floats]
    logistic: Callable[["Measure", Floats, Floats, Floats], Floats] | None
    steps: int
    if_collinear: str


def _on_logits(measure: Measure, X: Floats, y: Floats, counts: Floats) -> Floats:
    """The linear measure with the fitted logits for the output, times R² of the logistic fit."""
    fit = fit_logistic(with_intercept(X), y, counts, measure.steps)
    return measure.linear(triangle(np.column_stack([X, fit.logits]), counts)) * fit.r2


def _on_residuals(measure: Measure, X: Floats, y: Floats, counts: Floats) -> Floats:
    """For each input, its semi-partial correlation with what the fit without it leaves of y."""
    columns, fits = with_intercept(X), []
    for j in range(X.shape[1]):
        fit = fit_logistic(np.delete(columns, 1 + j, axis=0), y, counts, measure.steps)
        fits.append(triangle(np.column_stack([X, y - fit.probabilities]), counts))
    return regression.semi_partial_correlations(np.array(fits)).diagonal()


_UNDEFINED = "Their coefficients are undefined: NaN here, and often rounding noise in R."
SRC = Measure(
    regression.standardised_slopes,
    _on_logits,
    25,
    "An input that earlier ones determine gets NaN, and they take over its effect.",
)
PCC = Measure(regression.partial_correlations, _on_residuals, 25, _UNDEFINED)
SPCC = Measure(regression.semi_partial_correlations, None, 0, _UNDEFINED)
JOHNSON = Measure(regression.relative_weights, _on_logits, 100, "All indices are then NaN.")


def estimate(
    measure: Measure, table: Table, y: Floats, rank: bool, logistic: bool, nboot: int, conf: float
) -> pd.DataFrame:
    """R's table of the measure."""
    (n, p), values = table.values.shape, np.column_stack([table.values, y])
    values = average_ranks(values) if rank else values
    whole = triangle(values, np.ones(n))
    collinear = regression.collinear(whole)
    warn_of_columns(table, values)
    warn_of_fit(table, whole, collinear, measure.if_collinear)
    of_resample = measure.logistic if logistic else None
    if of_resample:
        _warn_if_separated(table.values, y, measure.steps)
        original = of_resample(measure, table.values, y, np.ones(n))
    else:
        original = measure.linear(whole)
        if not collinear.any() and n > p + 1 and np.isnan(original).any():
            warn(
                "y is an exact linear function of some inputs, so the partial correlation of "
                f"{listing(table.pick(np.isnan(original)))}, which it does not need, is 0/0. It is "
                "NaN here, and rounding noise in R. Use src, or semi=True."
            )

    def statistic(batch: Floats) -> Floats:
        if not of_resample:
            return measure.linear(triangles(values, batch))
        rows = np.flatnonzero(batch[0])
        return of_resample(measure, table.values[rows], y[rows], batch[0, rows])

    draws = resamples(n, nboot, 1 if of_resample else _ENTRIES_AT_ONCE // whole.size)
    return bootstrap(original, statistic, draws, conf, row_labels(table))


def _warn_if_separated(X: Floats, y: Floats, steps: int) -> None:
    fit = fit_logistic(with_intercept(X), y, np.ones(len(y)), steps)
    if not fit.converged or separates(fit.r2, y):
        warn(
            "The inputs separate the two classes of y perfectly, or nearly so. The logistic fit "
            "then has no best coefficients, and the result depends on where it stops, as in R. "
            "Add rows, or use lmg, which needs only the R² of each fit."
        )
