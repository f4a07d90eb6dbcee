"""`sobolrank`."""

from typing import Any

import numpy as np

from ... import arguments
from ...validation.diagnostics import distinct_counts, warn_of_sample
from ...validation.models import ModelLike
from ..bootstrap import read_nboot
from ..designs import read_r_model
from ..printing import format_short_call
from ..regression.sample import read_numbers
from .rank_result import SobolRankResult, check_subsample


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
    size = round(0.8 * n) if nsample is None else arguments.count(nsample, "nsample", 2)
    check_subsample(count, size, n)
    warn_of_sample(table, distinct_counts(table), np.empty((n, 0)))
    options = {"nboot": nboot, "conf": conf, "nsample": nsample}
    return SobolRankResult(
        model=model,
        X=table.values,
        nboot=count,
        conf=arguments.number(conf, "conf", 0, 1),
        nsample=size,
        call=format_short_call(sobolrank, model=model, X=X, **options, **model_args),
        names=table.names,
    ).run(read_r_model(model, table.names, model_args))
