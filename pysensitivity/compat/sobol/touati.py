"""`soboltouati`: the correlations of `sobolmartinez`, with intervals that assume no normality."""

from dataclasses import field
from typing import Any

import numpy as np
import pandas as pd

from ...core.types import Floats
from ...errors import warn
from ...validation.models import ModelLike
from ..base.by_input import numbered_rows
from ..base.fields import Fields
from .design import read_samples
from .first_and_total import MartinezResult
from .result import Unused

_DISTORTED, _VISIBLE = 0.25, 0.005  # An error is off if it moves by this share and by this much.


class TouatiResult(MartinezResult):
    """The result of `soboltouati`."""

    nboot: Unused = field(default=0, repr=False)

    _several_outputs, _before_tell, _call_fields = False, "", "conf"

    def _finish_reading(self, fields: Fields) -> None:
        super()._finish_reading(fields)
        if isinstance(self.V, pd.DataFrame):  # Without intervals, R leaves the numbers implicit.
            self.V.index = numbered_rows(len(self.V))

    def _bounds(self, y: Floats, correlations: Floats, z: Floats) -> Floats:
        if not self.conf:
            return z[:0]
        halves = zip((y[1], y[0]), np.split(correlations, 2), strict=True)
        right, in_r = np.hstack([_errors(block, y[2:], rho) for block, rho in halves])
        uncentred = abs(np.nanmean(y)) > 3 * np.nanstd(y) / np.sqrt(y.shape[1])
        if uncentred and (np.abs(in_r - right) > np.maximum(_DISTORTED * right, _VISIBLE)).any():
            warn(
                "As in R, the intervals of soboltouati depend on the mean of y, which here makes "
                "some of them too wide or too narrow. Call tell(x, x.y - np.nanmean(x.y))."
            )
        return correlations + z * in_r


def _errors(first: Floats, others: Floats, rho: Floats) -> Floats:
    """Touati's standard error of each correlation, and below it R's, which has one more term."""
    n, sd_s, sd_t = len(first), first.std(ddof=1), others.std(axis=1, ddof=1)
    s, t = (first - first.mean()) / sd_s, (others - others.mean(axis=1)[:, None]) / sd_t[:, None]

    def cov(u: Floats, v: Floats) -> Floats:
        return np.asarray(((u * v).sum(axis=-1) - u.sum(axis=-1) * v.mean(axis=-1)) / (n - 1))

    ss, tt = s * s, t * t
    cubes = cov(ss * s, t) + cov(s, tt * t) - 2 * rho * (n - 1) / n
    squares = ((ss * ss).mean() + (tt * tt).mean(axis=1) - 2) / 4 + cov(ss, tt) / 2
    variance = cov(s * t, s * t) - rho * cubes + rho**2 * squares
    stray = others.mean(axis=1) * (sd_t * cov(ss, t) - sd_s * cov(ss, s)) / sd_t**2
    return np.sqrt(np.abs([variance, variance + rho**2 * stray]) / n)


def soboltouati(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    conf: float = 0.95,
    **model_args: Any,
) -> TouatiResult:
    """First-order and total Sobol' indices with asymptotic intervals, with R's numbers.

    The cost is (p + 2) n model runs, and the indices are those of `sobolmartinez`. As in R, the
    intervals are right only if the output's mean is near 0, and a warning says when they are not.

    Parameters
    ----------
    model, X1, X2, **model_args
        As in `sobol`.
    conf : float
        The level of the intervals; 0 for none.

    Returns
    -------
    TouatiResult
        With the first-order indices `S`, the total ones `T`, and the design `X`.

    References
    ----------
    Touati (2016), "Confidence intervals for Sobol' indices", 8th International Conference on
    Sensitivity Analysis of Model Output.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.soboltouati(lambda X: ps.ishigami_fun(X) - 3.5, X1, X2)
    >>> x.T.loc["X2"].round(2).tolist()
    [0.45, 0.43, 0.47]
    """
    return TouatiResult.build(model, read_samples("soboltouati", X1, X2), 0, conf, model_args)
