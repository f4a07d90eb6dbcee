"""The arguments `cat`, `weight` and `discrete` of `shapleySubsetMc`."""

from typing import Any, NamedTuple

import numpy as np

from ... import arguments
from ...core.types import Bools, Floats, Ints
from ...errors import listing, warn
from ...validation import diagnostics
from ...validation.table import Table


class Roles(NamedTuple):
    """For each column: is it categorical, with what weight, and is it declared to have ties?

    `ties_remedy` is the advice for ties that turn out to matter, or None if it was given already.
    """

    categorical: Bools
    weights: Floats
    tied: Bools
    ties_remedy: str | None


def read_roles(table: Table, y: Floats, cat: Any, weight: Any, discrete: Any) -> Roles:
    """Check the three arguments against the sample, and warn of the usual mistakes."""
    listed = arguments.positions(cat, "cat", table.names)
    categorical = table.mask(listed) | table.of_kind("text")
    tied = categorical | table.mask(arguments.positions(discrete, "discrete", table.names))
    weights = np.ones(len(table.names))
    if weight is not None:
        weights[listed] = _weights(weight, listed)
        if (weights[listed] != weights[np.sort(listed)]).any():
            warn(
                "cat is not in the order of the columns. R then gives the weights to the wrong "
                "columns, and so gives other values. Here each weight stays with its column. List "
                "cat in ascending order, to get the same in both."
            )
    if (unlisted := table.of_kind("text") & ~table.mask(listed)).any():
        warn(
            f"The text columns {listing(table.pick(unlisted))} are not in cat, and count as "
            "categorical all the same. R gives other values: it ignores text, and takes a factor's "
            "codes for numbers. List them in cat, to get what R gives for factors in cat."
        )

    distinct = diagnostics.distinct_counts(table)
    diagnostics.warn_of_sample(table, distinct, y)
    diagnostics.warn_of_listed_columns(table, distinct, cat, "cat")
    diagnostics.warn_of_listed_columns(table, distinct, discrete, "discrete", labels=False)
    factors = table.of_kind("factor") & ~categorical
    if factors.any():
        warn(
            f"The categorical columns {listing(table.pick(factors))} are not in cat, so their "
            "codes count as numbers, as in R. List them in cat, unless their order is meant."
        )
    if (few := diagnostics.few_valued(table, distinct) & ~tied & ~factors).any():
        warn(
            f"The columns {listing(table.pick(few))} have few distinct values, but are in neither "
            "cat nor discrete. R's rule then gives every tie to the first rows, which alone decide "
            "the result. List them in cat or discrete."
        )
    diagnostics.warn_of_unequal_spreads(
        table,
        ~categorical,
        "To let every column count, divide each numeric one by its standard deviation first, as "
        "R's scale(X) does, or use shapley_effects_from_data, which scales.",
    )
    remedy = None if few.any() else _ties_remedy(table, distinct, tied)
    return Roles(categorical, weights, tied, remedy)


def _ties_remedy(table: Table, distinct: Ints, tied: Bools) -> str:
    repeating = ~tied & (distinct < len(table.values))
    names = listing(table.pick(repeating if repeating.any() else ~tied), 12)
    return f"List {names} in discrete, or use shapley_effects_from_data, which favours no row."


def _weights(weight: Any, listed: Ints) -> Floats:
    values = arguments.vector(weight, "weight")
    if len(values) != len(listed):
        raise ValueError(
            f"weight must have one number for each of the {len(listed)} columns in cat; got "
            f"{len(values):,} numbers. It weighs those columns in the distance, not the rows."
        )
    if (values < 0).any():
        raise ValueError(f"weight must be 0 or more for each column; got {listing(values)}.")
    return values
