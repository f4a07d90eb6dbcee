"""`sobolEff` and `sobolSalt`, which pool the mean and the variance of each two blocks."""

import math
from typing import Any, Literal

from ... import arguments
from ...validation.models import ModelLike
from .design import check_size, run_design, samples_for
from .estimators import (
    EffResult,
    SaltResult,
)


def sobolEff(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    order: Literal[0, 1, 2] = 1,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> EffResult:
    """Sobol' indices of one order by the efficient estimator of Janon et al., with R's numbers.

    The cost is n model runs, and n more for each index. Without `nboot`, the errors and intervals
    are asymptotic, and the table is rounded to six decimals, as in R.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design to one output for each row. With None, run `x.X` yourself and call
        `tell(x, y)`.
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs. As in R, frames become plain arrays, and the
        rows of the tables are always X1, X2, ...
    order : {0, 1, 2}
        Total indices, first-order ones, or the closed indices of pairs.
    nboot : int
        The number of bootstrap resamples, which give the bias, errors and intervals; 0 for none.
    conf : float
        The level of the intervals.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

    Returns
    -------
    EffResult
        With the indices `S`, the variance `V`, and the design `X`.

    References
    ----------
    Janon, Klein, Lagnoux, Nodet and Prieur (2014), "Asymptotic normality and efficiency of two
    Sobol index estimators", ESAIM: Probability and Statistics 18.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobolEff(ps.ishigami_fun, X1, X2)
    >>> x.S["original"].round(2).tolist()
    [0.31, 0.45, 0.02]
    """
    samples = samples_for(EffResult, X1, X2)
    if (size := arguments.count(order, "order", 0)) > 2:
        raise ValueError(f"order must be 0, 1 or 2; got {order!r}. sobol takes higher orders.")
    check_size(samples, 1 + math.comb(len(samples.names), size or 1), "Use fewer rows.")
    return run_design(EffResult, model, samples, nboot, conf, model_args, order=size)


def sobolSalt(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    scheme: Literal["A", "B"] = "A",
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> SaltResult:
    """First-order, total and second-order Sobol' indices on Saltelli's designs, with R's numbers.

    The cost is (p + 2) n model runs for scheme "A", and (2p + 2) n for "B".

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design to one output for each row. With None, run `x.X` yourself and call
        `tell(x, y)`.
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs. As in R, frames become plain arrays, and the
        rows of the tables are always X1, X2, ...
    scheme : {"A", "B"}
        "B" adds the second-order indices, and estimates the others twice.
    nboot : int
        The number of bootstrap resamples, which give the bias, errors and intervals; 0 for none.
    conf : float
        The level of the intervals.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

    Returns
    -------
    SaltResult
        With the first-order indices `S`, the total ones `T`, the second-order ones `S2`, the
        variance `V`, and the design `X`.

    References
    ----------
    Saltelli (2002), "Making best use of model evaluations to compute sensitivity indices",
    Computer Physics Communications 145(2).

    Janon, Klein, Lagnoux, Nodet and Prieur (2014), "Asymptotic normality and efficiency of two
    Sobol index estimators", ESAIM: Probability and Statistics 18.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobolSalt(ps.ishigami_fun, X1, X2, scheme="B")
    >>> x.S2["original"].round(2).tolist()
    [-0.0, 0.24, -0.02]
    """
    scheme = arguments.choice(scheme, "scheme", ("A", "B"))
    samples = samples_for(SaltResult, X1, X2)
    return run_design(SaltResult, model, samples, nboot, conf, model_args, scheme=scheme)
