"""The intervals that `sobolmartinez` and `sobolEff` give without a bootstrap."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...core.types import Floats

_DECIMALS = 6


def fisher_intervals(y: Floats, tables: dict[str, pd.DataFrame], conf: float) -> None:
    """Add Fisher's interval of each correlation to Martinez's tables, in R's layout."""
    known, p = ~np.isnan(y), len(y) - 2
    pairs = np.concatenate([(known[block] & known[2:]).sum(axis=1) for block in (1, 0)])
    v, *correlations = tables["V"]["original"]
    with np.errstate(divide="ignore", invalid="ignore"):
        # The bounds for the total indices are swapped, so that T = 1 - V in each column.
        reach = np.repeat([1, -1], p) * ndtri((1 + conf) / 2) / np.sqrt(pairs - 3)
        for column, sign in (("min. c.i.", -1), ("max. c.i.", 1)):
            ends = np.tanh(np.arctanh(correlations) + sign * reach)
            tables["V"][column] = [v, *ends]
            tables["S"][column], tables["T"][column] = ends[:p], 1 - ends[p:]
    tables["V"].index = [str(row + 1) for row in range(2 * p + 1)]


def asymptotic_intervals(y: Floats, table: pd.DataFrame, conf: float) -> pd.DataFrame:
    """The errors and intervals of Janon et al. (2014), rounded as R rounds them."""
    J, centred = table["original"].to_numpy(), y - y[0].mean()
    s, t = centred[0], centred[1:]
    terms = s * t - J[:, None] * (s * s + t * t) / 2
    error = np.sqrt(terms.var(axis=1, ddof=1) / (len(s) - 1)) / s.var(ddof=1)
    J, reach, error = np.round([J, ndtri((1 + conf) / 2) * error, error], _DECIMALS)
    columns = {"original": J, "std. error": error, "min. c.i.": J - reach, "max. c.i.": J + reach}
    return pd.DataFrame(columns, index=table.index)
