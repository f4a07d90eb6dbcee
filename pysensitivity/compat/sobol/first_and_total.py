"""The four Sobol' functions that differ only in their formula."""

from abc import abstractmethod
from typing import Any

import numpy as np
from scipy.special import ndtri

from ...core.pick_freeze import Resamples
from ...core.types import Floats, Ints
from ...validation.models import ModelLike
from ...validation.outputs import Outputs
from ..base.bootstrap import COLUMNS
from ..base.by_input import numbered_rows
from ..base.samples import input_names
from .checks import check_skipped
from .design import blocks, read_samples, subsets_of
from .result import Estimates, SobolDesign, Tables


class FirstAndTotal(SobolDesign):
    """`S` has the first-order indices, `T` the total ones, and `V` the estimates behind both."""

    V: Estimates | None = None
    S: Estimates | None = None
    T: Estimates | None = None

    _skips_missing = True

    def blocks(self) -> Ints:
        p = self.X1.shape[1]
        return blocks("A B A_B", subsets_of(p, 1), p)

    @abstractmethod
    def _estimator(self, a: Floats, b: Floats, a_i: Floats, rows: Resamples) -> Tables:
        """The tables, from the outputs on A, on B and on each A_i. The odd divisors are R's."""

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        return self._estimator(y[0], y[1], y[2:], rows)

    def _row_names(self) -> dict[str, list[str]]:
        names = input_names(self.X1)
        return {"V": ["global", *names, *(f"-{name}" for name in names)], "S": names, "T": names}


class Sobol2002Result(FirstAndTotal):
    """The result of `sobol2002`."""

    _needs_centring, _before_tell = True, ""

    def _estimator(self, a: Floats, b: Floats, a_i: Floats, rows: Resamples) -> Tables:
        v = rows.variance(a)
        V = rows.total(b * a_i) / (rows.n - 1) - rows.mean(a * b)
        W = rows.total(a * a_i) / (rows.n - 1) - rows.mean(a) ** 2
        return {"V": np.vstack([v, V, W]), "S": V / v, "T": 1 - W / v}


class Sobol2007Result(FirstAndTotal):
    """The result of `sobol2007`."""

    _needs_centring, _before_tell = True, ""

    def _estimator(self, a: Floats, b: Floats, a_i: Floats, rows: Resamples) -> Tables:
        v = rows.variance(a)
        V = rows.total(b * (a_i - a)) / (rows.n - 1)
        W = rows.total(a * (a - a_i)) / (rows.n - 1)
        return {"V": np.vstack([v, V, W]), "S": V / v, "T": W / v}


class JansenResult(FirstAndTotal):
    """The result of `soboljansen`."""

    _several_outputs, _before_tell = True, "\n\n(empty)"

    def _estimator(self, a: Floats, b: Floats, a_i: Floats, rows: Resamples) -> Tables:
        v = rows.variance(a)
        V = v - rows.total(np.square(b - a_i)) / (2 * rows.n - 1)
        W = rows.total(np.square(a - a_i)) / (2 * rows.n - 1)
        return {"V": np.vstack([v, V, W]), "S": V / v, "T": W / v}


class MartinezResult(FirstAndTotal):
    """The result of `sobolmartinez`."""

    _several_outputs, _always_has_intervals, _before_tell = True, True, "\n\n(empty)"

    def _warn_of_gaps(self, outputs: Outputs, each: list[Floats]) -> None:
        check_skipped(outputs, len(self.X1), self)

    def _amended(self, y: Floats, tables: dict[str, Any]) -> dict[str, Any]:
        """Add each correlation's interval, in R's layout."""
        if self.nboot:
            return tables
        v, *correlations = tables["V"]["original"]
        # The bounds for the total indices are swapped, so that T = 1 - V in each column.
        p, z = len(y) - 2, ndtri((1 + self.conf) / 2)
        with np.errstate(divide="ignore", invalid="ignore"):
            bounds = self._bounds(
                y, np.array(correlations), np.outer([-z, z], np.repeat([1, -1], p))
            )
        for column, ends in zip(COLUMNS[-2:], bounds, strict=False):
            tables["V"][column] = [v, *ends]
            tables["S"][column], tables["T"][column] = ends[:p], 1 - ends[p:]
        tables["V"].index = numbered_rows(2 * p + 1)
        return tables

    def _bounds(self, y: Floats, correlations: Floats, z: Floats) -> Floats:
        """The bounds that lie `z` standard errors from the correlations, on Fisher's scale."""
        known = ~np.isnan(y)
        pairs = np.concatenate([(known[block] & known[2:]).sum(axis=1) for block in (1, 0)])
        return np.tanh(np.arctanh(correlations) + z / np.sqrt(pairs - 3))

    def _estimator(self, a: Floats, b: Floats, a_i: Floats, rows: Resamples) -> Tables:
        V, W = rows.correlation(b, a_i), rows.correlation(a, a_i)
        return {"V": np.vstack([rows.variance(a), V, W]), "S": V, "T": 1 - W}


def sobol2002(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> Sobol2002Result:
    """First-order and total Sobol' indices by Saltelli's formulas of 2002, with R's numbers.

    The cost is (p + 2) n model runs. The indices are noisy unless the output's mean is
    near 0, and a warning says when.

    Parameters
    ----------
    model, X1, X2, nboot, conf, **model_args
        As in `sobol`.

    Returns
    -------
    Sobol2002Result
        With the first-order indices `S`, the total ones `T`, and the design `X`.

    References
    ----------
    Saltelli (2002), "Making best use of model evaluations to compute sensitivity indices",
    Computer Physics Communications 145(2).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobol2002(ps.ishigami_fun, X1, X2)
    >>> x.T["original"].round(2).tolist()
    [0.5, 0.46, 0.24]
    """
    return Sobol2002Result.build(model, read_samples("sobol2002", X1, X2), nboot, conf, model_args)


def sobol2007(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> Sobol2007Result:
    """First-order and total Sobol' indices from differences of outputs, with R's numbers.

    The cost is (p + 2) n model runs. The indices are noisy unless the output's mean is
    near 0, and a warning says when.

    Parameters
    ----------
    model, X1, X2, nboot, conf, **model_args
        As in `sobol`.

    Returns
    -------
    Sobol2007Result
        With the first-order indices `S`, the total ones `T`, and the design `X`.

    References
    ----------
    Saltelli, Annoni, Azzini, Campolongo, Ratto and Tarantola (2010), "Variance based sensitivity
    analysis of model output. Design and estimator for the total sensitivity index", Computer
    Physics Communications 181(2).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobol2007(ps.ishigami_fun, X1, X2)
    >>> x.T["original"].round(2).tolist()
    [0.5, 0.46, 0.24]
    """
    return Sobol2007Result.build(model, read_samples("sobol2007", X1, X2), nboot, conf, model_args)


def soboljansen(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> JansenResult:
    """First-order and total Sobol' indices by Jansen's formulas, with R's numbers.

    The cost is (p + 2) n model runs. It is precise for small total indices and for large
    first-order ones, whatever the output's mean.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design to outputs of shape (runs,), (runs, k) or (runs, k, l). With None, run
        `x.X` yourself and call `tell(x, y)`.
    X1, X2, nboot, conf, **model_args
        As in `sobol`.

    Returns
    -------
    JansenResult
        With the first-order indices `S`, the total ones `T`, and the design `X`.

    References
    ----------
    Jansen (1999), "Analysis of variance designs for model output", Computer Physics Communications
    117(1-2).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.soboljansen(ps.ishigami_fun, X1, X2)
    >>> x.T["original"].round(2).tolist()
    [0.54, 0.45, 0.25]
    """
    return JansenResult.build(model, read_samples("soboljansen", X1, X2), nboot, conf, model_args)


def sobolmartinez(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> MartinezResult:
    """First-order and total Sobol' indices as correlations, with R's numbers.

    The cost is (p + 2) n model runs. A single output gets intervals even without `nboot`; they
    assume that it is normal. Runs whose output is NaN are skipped, with a warning.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design to outputs of shape (runs,), (runs, k) or (runs, k, l). With None, run
        `x.X` yourself and call `tell(x, y)`.
    X1, X2, nboot, conf, **model_args
        As in `sobol`.

    Returns
    -------
    MartinezResult
        With the first-order indices `S`, the total ones `T`, and the design `X`.

    References
    ----------
    Baudin, Boumhaout, Delage, Iooss and Martinez (2016), "Numerical stability of Sobol' indices
    estimation formula", 8th International Conference on Sensitivity Analysis of Model Output.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobolmartinez(ps.ishigami_fun, X1, X2)
    >>> x.T["original"].round(2).tolist()
    [0.53, 0.45, 0.24]
    """
    samples = read_samples("sobolmartinez", X1, X2)
    return MartinezResult.build(model, samples, nboot, conf, model_args)
