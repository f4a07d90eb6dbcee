"""Warnings about samples on which a regression runs, but means little."""

import numpy as np
from scipy.special import betainc

from ...core import regression
from ...core.terms import standardise
from ...core.types import Bools, Floats, Ints
from ...errors import listing, warn
from ...validation.table import Table

CHANCE = 0.01
"""Of the samples whose y has nothing to do with X, this share escapes the warning."""

FAR_FOR_SQUARES, _FAR_FOR_FITS = 1e3, 1e6
"""From these means, in standard deviations, R's sums of squares and its fits can be 1e-10 off."""

_SEPARATED = 1 - 1e-6
_ENOUGH_ROWS = 30
_FEW_ROWS = 0.01
_NEARLY_ALL = 0.95
_MANY_LEVELS, _BY_CHANCE = 10, 0.1


def warn_of_fit(table: Table, triangle: Floats, collinear: Bools, effect: str) -> None:
    """Warn of too few rows, of `collinear` inputs, which have this `effect`, and of a useless fit.

    `triangle` is that of the columns that are fitted, with y last.
    """
    if (n := len(table.values)) <= len(triangle):
        warn(
            f"X has only {n} rows for the {len(triangle)} coefficients of the fit, which is then "
            "exact whatever y is, so the result means nothing. Add rows, or drop inputs."
        )
        return
    if collinear.any():
        warn(
            f"In X, each of {listing(table.pick(collinear))} is constant or a linear combination "
            f"of other inputs. {effect} Drop the redundant columns."
        )
    warn_if_unrelated(triangle, n)


def warn_of_many_levels(table: Table, widths: Ints) -> None:
    """By chance, each of an input's `widths` columns adds about 1/(n − 1) to R²."""
    n, j = len(table.values), int(widths.argmax())
    if widths[j] >= _MANY_LEVELS and (share := widths[j] / (n - 1)) > _BY_CHANCE:
        warn(
            f"{table.names[j]!r} has {widths[j] + 1:,} categories in {n:,} rows, so by chance "
            f"alone it explains about {share:.0%} of y, and its part is too large. Merge rare "
            "categories, or drop the column if it is an identifier."
        )


def warn_if_unrelated(triangle: Floats, n: int) -> None:
    """The F test of the linear fit, which also serves as the score test of a logistic one."""
    k, missed = int((~regression.left_out(triangle)).sum()), min(triangle[-1, -1] ** 2, 1)
    if 0 < k < n - 1 and betainc((n - 1 - k) / 2, k / 2, missed) > CHANCE:
        warn(
            f"A linear fit on X explains {1 - missed:.1%} of the output, which chance alone could "
            f"do on {n:,} rows, so the result says little. Check that the outputs are in the order "
            "of the rows of X. If they are, add rows; or if the model is far from linear, use "
            "shapley_effects_from_data."
        )


def separates(r2: float, y: Floats) -> bool:
    """Whether a logistic fit with this R² puts every row in its own class of y."""
    return bool(r2 > _SEPARATED and np.isin(y, (0, 1)).all())


def warn_of_far_means(names: list[str], columns: Floats, limit: float) -> None:
    """Columns so far from 0 that R, which does not centre them, gives other numbers."""
    centred, scale = standardise(np.asfortranarray(columns))
    spread = centred.std(axis=0) * scale
    if (far := np.flatnonzero((spread > 0) & (np.abs(columns[0]) / limit > spread))).size:
        warn(
            f"The values of {listing(names[j] for j in far)} are over {limit:,.0f} standard "
            "deviations from 0. R can then lose digits, or stop; here none are lost. For the same "
            "result in both, subtract the mean."
        )


def warn_of_columns(table: Table, values: Floats, limit: float = _FAR_FOR_FITS) -> None:
    """Check the `values` that are fitted: the table's or their ranks, and then y."""
    warn_of_far_rows(table, values[:, :-1])
    warn_of_far_means([*table.names, "y"], values, limit)


def warn_of_far_rows(table: Table, columns: Floats) -> None:
    """Inputs whose slope is set by a few rows."""
    if (n := len(columns)) < _ENOUGH_ROWS:
        return
    few = max(1, int(_FEW_ROWS * n))
    squares = np.square(columns.T - columns.mean(axis=0)[:, None], order="C")
    largest = np.partition(squares, -few, axis=1)[:, -few:].sum(axis=1)
    for j in np.flatnonzero(table.of_kind("real") & (largest > _NEARLY_ALL * squares.sum(axis=1))):
        # A column of two values is an indicator, whose rare value is no mistake.
        if len(np.unique(columns[:, j])) > 2:
            row = int(squares[j].argmax())
            warn(
                f"Nearly all the variance of {table.names[j]!r} in X comes from {few:,} or fewer "
                f"of its {n:,} rows, most of all from row {row} (counted from 0), which has "
                f"{table.values[row, j]:g}. Those rows decide its effect. If they are totals, or "
                "codes for a missing value, drop them; if they are real, use ranks or logarithms."
            )
            return
