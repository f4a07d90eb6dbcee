"""`shapleyPermRand` and `shapleyPermEx`, which differ only in their permutations."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from ... import arguments
from ...core.subsets import all_orders
from ...core.types import Ints
from ...r.stream import current
from ...validation.limits import amount, check_memory
from ...validation.models import ModelLike, fitted_names
from ..designs import read_r_model
from ..printing import format_call
from .perm_design import RSampler, draw_design, owner
from .perm_result import PermExResult, PermRandResult, PermResult

Result = TypeVar("Result", bound=PermResult)


def shapleyPermRand(
    model: ModelLike | None = None,
    Xall: RSampler | None = None,
    Xset: RSampler | None = None,
    d: float | None = None,
    Nv: float | None = None,
    m: float | None = None,
    No: float = 1,
    Ni: float = 3,
    colnames: Sequence[str] | None = None,
    **model_args: Any,
) -> PermRandResult:
    """Shapley effects and Sobol' indices along random permutations, with R's numbers.

    The cost is Nv + m (d − 1) No Ni model runs. `Xall`, `Xset`, `d`, `Nv` and `m` are required.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        A function takes the whole design, shape (n, d), and returns n outputs; with `loop=True`
        it takes one row. With None, run `x.X` yourself and call `tell(x, y)`.
    Xall : function
        `Xall(n)` returns n points, shape (n, d). For R's numbers, it draws from `pysensitivity.r`.
    Xset : function
        `Xset(n, Sj, Sjc, xjc)` returns n draws of the inputs `Sj`, shape (n, len(Sj)), given that
        the inputs `Sjc` equal `xjc`. Positions count from 0; `Sjc` and `xjc` may be None.
    d : int
        The number of inputs.
    Nv : int
        The number of runs that estimate the variance of the output.
    m : int
        The number of permutations.
    No, Ni : int
        The sizes of the outer and the inner Monte-Carlo loop.
    colnames : list of str, optional
        By default the names of a ready-made distribution or a fitted model, or X1, X2, ...
    **model_args
        `loop`, and keywords for the model.

    Returns
    -------
    PermRandResult
        With the tables `Shapley`, `SobolS` and `SobolT`, and the design `X`.

    References
    ----------
    Song, Nelson and Staum (2016). Shapley effects for global sensitivity analysis: theory and
    computation. SIAM/ASA Journal on Uncertainty Quantification 4(1).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> def Xall(n):
    ...     return r.matrix(r.runif(3 * n, -np.pi, np.pi), ncol=3)
    >>> def Xset(n, Sj, Sjc, xjc):
    ...     return r.matrix(r.runif(n * len(Sj), -np.pi, np.pi), ncol=len(Sj))
    >>> r.set_seed(1)
    >>> x = ps.shapleyPermRand(ps.ishigami_fun, Xall, Xset, d=3, Nv=1e4, m=1e4)
    >>> x.Shapley["original"].round(7).tolist()
    [0.4315791, 0.4501822, 0.1182387]
    """
    arguments.require("shapleyPermRand", Xall=Xall, Xset=Xset, d=d, Nv=Nv, m=m)
    sizes = _sizes(d=d, Nv=Nv, m=m, No=No, Ni=Ni)
    _check_size(
        sizes, sizes["m"], "Lower m, No or Nv, or use shapley_effects, which works in batches."
    )
    draw = partial(current().samples, sizes["d"], sizes["d"], sizes["m"])
    return _run(PermRandResult, model, Xall, Xset, sizes, draw, colnames, model_args)


def shapleyPermEx(
    model: ModelLike | None = None,
    Xall: RSampler | None = None,
    Xset: RSampler | None = None,
    d: float | None = None,
    Nv: float | None = None,
    No: float | None = None,
    Ni: float = 3,
    colnames: Sequence[str] | None = None,
    **model_args: Any,
) -> PermExResult:
    """Shapley effects and Sobol' indices along all d! permutations, with R's numbers.

    The cost is Nv + d! (d − 1) No Ni model runs. `Xall`, `Xset`, `d`, `Nv` and `No` are required.

    The standard errors and intervals are R's, and are not calibrated: too wide for the Shapley
    effects, and often too narrow for the Sobol' indices. `shapley_effects` has calibrated ones.

    Parameters
    ----------
    model, Xall, Xset, d, Nv, colnames, **model_args
        As in `shapleyPermRand`.
    No, Ni : int
        The sizes of the outer and the inner Monte-Carlo loop.

    Returns
    -------
    PermExResult
        With the tables `Shapley`, `SobolS` and `SobolT`, and the design `X`.

    References
    ----------
    Song, Nelson and Staum (2016). Shapley effects for global sensitivity analysis: theory and
    computation. SIAM/ASA Journal on Uncertainty Quantification 4(1).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> from scipy import stats
    >>> inputs = ps.Independent([stats.uniform(-np.pi, 2 * np.pi)] * 3)
    >>> r.set_seed(1)
    >>> x = ps.shapleyPermEx(ps.ishigami_fun, inputs.Xall, inputs.Xset, d=3, Nv=1e4, No=1e3)
    >>> x.Shapley["original"].round(7).tolist()
    [0.4351506, 0.4311803, 0.1336691]
    """
    arguments.require("shapleyPermEx", Xall=Xall, Xset=Xset, d=d, Nv=Nv, No=No)
    sizes = _sizes(d=d, Nv=Nv, No=No, Ni=Ni)
    remedy = "Use shapleyPermRand, which follows only m random permutations."
    _check_size(sizes, math.factorial(sizes["d"]), remedy)
    draw = partial(all_orders, sizes["d"])
    return _run(PermExResult, model, Xall, Xset, sizes, draw, colnames, model_args)


def _sizes(**given: Any) -> dict[str, int]:
    return {
        key: arguments.count(x, key, 1 if key in ("m", "No") else 2) for key, x in given.items()
    }


def _check_size(sizes: dict[str, int], m: int, remedy: str) -> None:
    d = sizes["d"]
    rows = sizes["Nv"] + m * (d - 1) * sizes["No"] * sizes["Ni"]
    what = f"A design of {amount(rows)} rows, for {amount(m)} permutations of d={d} inputs,"
    # Memory holds X, the model's copy of it, and a few arrays as long as the outputs.
    check_memory(8 * rows * (2 * d + 4), what, remedy)


def _run(
    kind: type[Result],
    model: Any,
    Xall: Any,
    Xset: Any,
    sizes: dict[str, int],
    draw_perms: Callable[[], Ints],
    colnames: Sequence[str] | None,
    model_args: dict[str, Any],
) -> Result:
    for name, sampler in (("Xall", Xall), ("Xset", Xset)):
        if not callable(sampler):
            raise TypeError(
                f"{name} must be a function, such as inputs.{name} of a ready-made distribution; "
                f"got a {type(sampler).__name__}."
            )
    d, inputs = sizes["d"], owner(Xall, Xset)
    if inputs and inputs.d != d:
        raise ValueError(f"d is {d}, but Xall and Xset draw {inputs.d} inputs. Pass d=inputs.d.")
    if colnames is None:
        colnames = (inputs and inputs.names) or fitted_names(model, d)
    names = arguments.labels(colnames, "colnames", d)
    call = format_call(kind.function, model=model, Xall=Xall, Xset=Xset, **sizes, **model_args)
    runner = read_r_model(model, names, model_args)

    perms = draw_perms()
    X = draw_design(Xall, Xset, perms, sizes["Nv"], sizes["No"], sizes["Ni"])
    fields: dict[str, Any] = {"model": model, "Xall": Xall, "xset": Xset, **sizes}
    return kind(X=X, colnames=names, perms=perms, call=call, **fields).run(runner)
