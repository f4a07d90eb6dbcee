"""R's seven Pick-and-Freeze estimators of Sobol' indices. `formulas.py` has their table."""

import math
from collections.abc import Sequence
from typing import Any, Literal, TypeVar

import numpy as np

from ... import arguments
from ...inputs.limits import amount, check_memory
from ...inputs.models import ModelLike
from ..bootstrap import check_resamples, read_nboot
from ..designs import read_r_model
from ..printing import format_call
from .estimators import (
    EffResult,
    JansenResult,
    MartinezResult,
    Pooled,
    SaltResult,
    Sobol2002Result,
    Sobol2007Result,
    SobolResult,
)
from .result import SobolDesign
from .samples import Samples, read_samples, stack_blocks

Result = TypeVar("Result", bound=SobolDesign)


def sobol(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    order: float | Sequence[Sequence[int | str]] = 1,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> SobolResult:
    """Sobol' indices of single inputs and of their interactions, with R's numbers.

    The cost is n model runs, and n more for each subset. The indices are noisy unless the output's
    mean is near 0, and a warning says when.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design to one output for each row. With None, run `x.X` yourself and call
        `tell(x, y)`.
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs.
    order : int or list of lists
        The size of the largest subsets, or the subsets themselves, by name or position from 0.
    nboot : int
        The number of bootstrap resamples, which give the bias, errors and intervals; 0 for none.
    conf : float
        The level of the intervals.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

    Returns
    -------
    SobolResult
        With the closed variances `V`, each subset's own part `D`, its share `S`, and the design
        `X`. For a list of subsets, `D` and `S` are None.

    References
    ----------
    Sobol' (1993), "Sensitivity estimates for nonlinear mathematical models", Mathematical
    Modelling and Computational Experiments 1(4).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobol(ps.ishigami_fun, X1, X2, order=2)
    >>> x.S["original"].round(2).tolist()
    [0.3, 0.48, 0.04, -0.02, 0.2, -0.02]
    """
    samples = _samples(SobolResult, X1, X2, in_groups=np.iterable(order))
    chosen, count = _order(order, samples.names)
    _check_size(samples, 1 + count, "Lower order, or use fewer rows.")
    return _run(SobolResult, model, samples, nboot, conf, model_args, order=chosen)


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
    return _run(Sobol2002Result, model, _samples(Sobol2002Result, X1, X2), nboot, conf, model_args)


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
    return _run(Sobol2007Result, model, _samples(Sobol2007Result, X1, X2), nboot, conf, model_args)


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
    return _run(JansenResult, model, _samples(JansenResult, X1, X2), nboot, conf, model_args)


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
    return _run(MartinezResult, model, _samples(MartinezResult, X1, X2), nboot, conf, model_args)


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
    samples = _samples(EffResult, X1, X2)
    if (size := arguments.count(order, "order", 0)) > 2:
        raise ValueError(f"order must be 0, 1 or 2; got {order!r}. sobol takes higher orders.")
    _check_size(samples, 1 + math.comb(len(samples.names), size or 1), "Use fewer rows.")
    return _run(EffResult, model, samples, nboot, conf, model_args, order=size)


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
    samples = _samples(SaltResult, X1, X2)
    return _run(SaltResult, model, samples, nboot, conf, model_args, scheme=scheme)


def _samples(kind: type[SobolDesign], X1: Any, X2: Any, in_groups: bool = False) -> Samples:
    arguments.require(kind.function, X1=X1, X2=X2)
    return read_samples(X1, X2, issubclass(kind, Pooled), in_groups)


def _order(order: Any, names: list[str]) -> tuple[int | list[list[int]], int]:
    """The `order` of `sobol`, and the number of subsets that it stands for."""
    if isinstance(order, str) or not np.iterable(order):
        if (size := arguments.count(order, "order")) > len(names):
            raise ValueError(f"order must be from 1 to the {len(names)} inputs; got {order!r}.")
        return size, sum(math.comb(len(names), k + 1) for k in range(size))
    subsets = [arguments.positions(u, "order", names).tolist() for u in order]
    if not subsets or not all(subsets) or len(set(map(tuple, subsets))) < len(subsets):
        raise ValueError(
            f"order must list different subsets of one input or more, such as [[0], [0, 1]]; got "
            f"{order!r}."
        )
    return subsets, len(subsets)


def _check_size(samples: Samples, blocks: int, remedy: str) -> None:
    n, p = samples.X1.shape
    what = f"A design of {amount(blocks)} blocks of {n:,} rows and {p} inputs"
    # This counts X, the model's copy, the outputs with their products, and each block's labels.
    check_memory(blocks * (8 * n * (2 * p + 4) + 500), what, remedy)


def _run(
    kind: type[Result],
    model: ModelLike | None,
    samples: Samples,
    nboot: float,
    conf: float,
    model_args: dict[str, Any],
    **options: Any,
) -> Result:
    X1, X2, names = samples
    options |= {
        "nboot": read_nboot(nboot),
        "conf": arguments.number(conf, "conf", 0, 1),
    }
    runner = read_r_model(model, names, model_args)
    call = format_call(kind.function, model=model, X1=X1, X2=X2, **options, **model_args)
    x = kind(model=model, X1=X1, X2=X2, X=X1, call=call, **options)
    from_b = x.blocks()
    _check_size(samples, len(from_b), "Use fewer rows.")
    check_resamples(x.nboot, len(X1), 2 * len(from_b))
    x.X = stack_blocks(X1, X2, from_b)
    return x.run(runner)
