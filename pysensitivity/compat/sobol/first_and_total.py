"""The four Sobol' functions that differ only in their formula, which is in `formulas.py`."""

from typing import Any

from ...validation.models import ModelLike
from .design import run_design, samples_for
from .estimators import (
    JansenResult,
    MartinezResult,
    Sobol2002Result,
    Sobol2007Result,
)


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
    model : function, fitted object with `predict`, or None
        It maps the design to one output for each row. With None, run `x.X` yourself and call
        `tell(x, y)`.
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs.
    nboot : int
        The number of bootstrap resamples, which give the bias, errors and intervals; 0 for none.
    conf : float
        The level of the intervals.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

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
    return run_design(
        Sobol2002Result, model, samples_for(Sobol2002Result, X1, X2), nboot, conf, model_args
    )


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
    model : function, fitted object with `predict`, or None
        It maps the design to one output for each row. With None, run `x.X` yourself and call
        `tell(x, y)`.
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs.
    nboot : int
        The number of bootstrap resamples, which give the bias, errors and intervals; 0 for none.
    conf : float
        The level of the intervals.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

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
    return run_design(
        Sobol2007Result, model, samples_for(Sobol2007Result, X1, X2), nboot, conf, model_args
    )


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
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs.
    nboot : int
        The number of bootstrap resamples, which give the bias, errors and intervals; 0 for none.
    conf : float
        The level of the intervals.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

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
    return run_design(
        JansenResult, model, samples_for(JansenResult, X1, X2), nboot, conf, model_args
    )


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
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs.
    nboot : int
        The number of bootstrap resamples, which give the bias, errors and intervals; 0 for none.
    conf : float
        The level of the intervals.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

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
    return run_design(
        MartinezResult, model, samples_for(MartinezResult, X1, X2), nboot, conf, model_args
    )
