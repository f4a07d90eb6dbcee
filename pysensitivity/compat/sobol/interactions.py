"""`sobolTIIlo` and `sobolTIIpf`: the variance of all the terms that hold both inputs of a pair."""

import math
from dataclasses import field
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...core.pick_freeze import Resamples
from ...core.types import Floats, Ints
from ...validation.models import ModelLike
from ...views.graph import plot_graph
from ...views.plotting import SHARES
from ..base.printing import format_table
from ..base.samples import input_names
from .design import blocks, check_size, read_samples, subsets_of
from .result import SobolDesign, Tables, Unused

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Interactions(SobolDesign):
    """`tii_unscaled` has each pair's total interaction index, and `tii_scaled` its share of `V`."""

    V: float | None = None
    tii_unscaled: pd.DataFrame | None = None
    tii_scaled: pd.DataFrame | None = None
    nboot: Unused = field(default=0, repr=False)

    _span, _call_fields = SHARES, ""

    def _row_names(self) -> dict[str, list[str]]:
        pairs = list(map("*".join, combinations(input_names(self.X1), 2)))
        return {"tii_unscaled": pairs, "tii_scaled": pairs}

    def _captions(self) -> dict[str, str]:
        return {"tii_scaled": "Total interaction index"}

    def _sections(self) -> list[str]:
        return [f"scaled tii\n{format_table(self.tii_scaled, 'NA')}"]

    def plotFG(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the graph of the interactions, as `pysensitivity.plotFG` does.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> X1, X2 = ps.r.randomLHS(100, 8), ps.r.randomLHS(100, 8)
        >>> ax = ps.sobolTIIlo(ps.sobol_fun, X1, X2).plotFG()
        """
        return plot_graph(input_names(self.X1), self.to_frame()["original"].to_numpy(), ax)


class LiuOwenResult(Interactions):
    """The result of `sobolTIIlo`."""

    _always_has_intervals = True

    def blocks(self) -> Ints:
        p = self.X1.shape[1]
        return blocks("A A_B", subsets_of(p, 1, 2), p)

    def _terms(self, y: Floats) -> Floats:
        """A quarter of the squared second difference, whose mean is the index."""
        p = self.X1.shape[1]
        i, j = np.triu_indices(p, 1)
        return np.square(y[1 + p :] - y[1 + i] - y[1 + j] + y[0]) / 4

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        tii = rows.mean(self._terms(y))
        return {"tii_unscaled": tii, "tii_scaled": tii / rows.variance(y[0])}

    def _amended(self, y: Floats, tables: dict[str, Any]) -> dict[str, Any]:
        V, table = float(y[0].var(ddof=1)), tables["tii_scaled"]
        table["std.error"] = self._terms(y).std(axis=1, ddof=1) / V / math.sqrt(y.shape[1])
        reach = ndtri((1 + self.conf) / 2) * table["std.error"]
        table["min. c.i."], table["max. c.i."] = (
            table["original"] - reach,
            table["original"] + reach,
        )
        return tables | {"V": V}

    def _sections(self) -> list[str]:
        return [f"unscaled tii\n{format_table(self.tii_unscaled, 'NA')}", *super()._sections()]


class PickFreezeResult(Interactions):
    """The result of `sobolTIIpf`."""

    conf: Unused = field(default=0.95, repr=False)

    def blocks(self) -> Ints:
        p = self.X1.shape[1]
        return blocks("A A_B", subsets_of(p, 1), p)

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        """Fruth et al. (2014). Nothing is resampled, so one product gives every covariance."""
        centred = y - y.mean()
        means, (i, j) = centred.mean(axis=1), np.add(np.triu_indices(len(y) - 1, 1), 1)
        K = centred @ centred.T / rows.n - np.square(means[:, None] + means) / 4
        tii = (_variance(y) + K[i, j] - K[0, i] - K[0, j])[:, None]
        return {"tii_unscaled": tii, "tii_scaled": tii / _variance(y)}

    def _amended(self, y: Floats, tables: dict[str, Any]) -> dict[str, Any]:
        return tables | {"V": _variance(y)}


def _variance(y: Floats) -> float:
    """That of all the blocks together. The odd factor is R's."""
    return float(y.var(ddof=1) * (1 - 1 / y.shape[1]))


def sobolTIIlo(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    conf: float = 0.95,
    **model_args: Any,
) -> LiuOwenResult:
    """Total interaction indices by the formula of Liu and Owen, with R's numbers.

    The cost is (1 + p (p + 1)/2) n model runs. An index is never negative, and for two inputs that
    do not interact it is 0 up to rounding.

    Parameters
    ----------
    model, X1, X2, conf, **model_args
        As in `sobol`.

    Returns
    -------
    LiuOwenResult
        With a row for each pair in `tii_unscaled`, and in `tii_scaled` its share of the variance
        `V`, with an asymptotic interval. `plotFG` draws them as a graph.

    References
    ----------
    Liu and Owen (2006), "Estimating mean dimensionality of analysis of variance decompositions",
    Journal of the American Statistical Association 101(474).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> ps.sobolTIIlo(ps.ishigami_fun, X1, X2).tii_scaled["original"].round(2).tolist()
    [0.0, 0.25, 0.0]
    """
    samples = read_samples("sobolTIIlo", X1, X2)
    check_size(samples, 1 + math.comb(len(samples.names) + 1, 2), "Use sobolTIIpf, or fewer rows.")
    return LiuOwenResult.build(model, samples, 0, conf, model_args)


def sobolTIIpf(
    model: ModelLike | None = None, X1: Any = None, X2: Any = None, **model_args: Any
) -> PickFreezeResult:
    """Total interaction indices by Pick-and-Freeze, with R's numbers.

    The cost is (p + 1) n model runs. That is less than for `sobolTIIlo`, but small indices drown in
    noise, and can be negative.

    Parameters
    ----------
    model, X1, X2, **model_args
        As in `sobol`.

    Returns
    -------
    PickFreezeResult
        With a row for each pair in `tii_unscaled`, and in `tii_scaled` its share of the variance
        `V`. `plotFG` draws them as a graph.

    References
    ----------
    Fruth, Roustant and Kuhnt (2014), "Total interaction index: a variance-based sensitivity index
    for second-order interaction screening", Journal of Statistical Planning and Inference 147.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> ps.sobolTIIpf(ps.ishigami_fun, X1, X2).tii_scaled["original"].round(2).tolist()
    [0.0, 0.24, 0.02]
    """
    return PickFreezeResult.build(model, read_samples("sobolTIIpf", X1, X2), 0, 0.95, model_args)
