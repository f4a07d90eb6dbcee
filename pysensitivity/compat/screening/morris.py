"""`morris`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import arguments
from ...core.types import Floats
from ...errors import listing, warn
from ...validation.limits import amount, check_memory
from ...validation.models import ModelLike
from ..designs import read_r_model
from ..printing import format_call
from .morris_design import draw_paths, draw_simplexes, read_design
from .morris_result import MorrisResult
from .options import factor_names, for_each_input, read_factors
from .selection import spread_out


def morris(
    model: ModelLike | None = None,
    factors: float | Sequence[str] | None = None,
    r: float | Sequence[float] | None = None,
    design: Mapping[str, Any] | None = None,
    binf: ArrayLike = 0,
    bsup: ArrayLike = 1,
    scale: bool = True,
    **model_args: Any,
) -> MorrisResult:
    """Morris's elementary effects, which screen many inputs in few runs, with R's numbers.

    The cost is r (p + 1) model runs. An input with a small `mu.star` hardly matters. One with a
    large `sigma` acts non-linearly, or through interactions.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design, an array, to outputs of shape (runs,), (runs, k) or (runs, k, l). With
        None, run `x.X` yourself and call `tell(x, y)`.
    factors : int or list of str
        The number of inputs p, or their names.
    r : int or pair of int
        The number of trajectories, or (r, R) to keep the r best spread of R. Repeats are dropped.
    design : dict
        `{"type": "oat", "levels": L, "grid.jump": g}` moves one input at a time, by g of its L
        levels; each is one number or p. `{"type": "simplex", "scale.factor": h}` uses simplexes
        whose edges have the length h, in the inputs' own units. Keys may have `_` for the dot.
    binf, bsup : float or array of shape (p,)
        The lower and upper bounds of the inputs.
    scale : bool
        Whether the effects are per range of each input, and not per unit.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

    Returns
    -------
    MorrisResult
        With the effects `ee` and the design `X`. `to_frame()` gives `mu`, `mu.star` and `sigma`.

    References
    ----------
    Morris (1991), "Factorial sampling plans for preliminary computational experiments",
    Technometrics 33(2).

    Campolongo, Cariboni and Saltelli (2007), "An effective screening design for sensitivity
    analysis of large models", Environmental Modelling & Software 22(10).

    Pujol (2009), "Simplex-based screening designs for estimating metamodels", Reliability
    Engineering & System Safety 94(7).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> design = {"type": "oat", "levels": 6, "grid.jump": 3}
    >>> x = ps.morris(ps.linkletter_fun, factors=8, r=10, design=design)
    >>> x.to_frame()["mu.star"].round(3).tolist()[:4]
    [0.2, 0.1, 0.05, 0.025]
    """
    arguments.require("morris", factors=factors, r=r, design=design)
    inputs, (kept, drawn) = read_factors(factors), _counts(r)
    names = factor_names(inputs)
    p, (low, high) = len(names), _bounds(binf, bsup, names)
    scale, runner = arguments.flag(scale, "scale"), read_r_model(model, names, model_args)
    what = f"{amount(drawn)} trajectories of {p} inputs"
    check_memory(8 * drawn * (4 * p * (p + 1) + kept * (kept < drawn)), what, "Lower r.")
    plan = read_design(design, names)
    call = format_call("morris", model=model, factors=factors, r=r, design=design, **model_args)

    paths = (draw_paths if plan["type"] == "oat" else draw_simplexes)(plan, drawn, low, high)
    paths = _without_repeats(paths, kept)
    X = (paths[spread_out(paths, kept)] if len(paths) > kept else paths).reshape(-1, p)
    given: dict[str, Any] = {"factors": inputs, "r": kept, "design": plan, "scale": scale}
    return MorrisResult(model=model, binf=low, bsup=high, X=X, call=call, **given).run(runner)


def _counts(r: Any) -> tuple[int, int]:
    """The numbers of trajectories to keep and to draw."""
    counts = [arguments.count(x, "r") for x in arguments.as_list(r)]
    if len(counts) not in (1, 2) or counts[0] > counts[-1]:
        raise ValueError(
            f"r must be a number of trajectories, or (r, R) to keep r of R with r <= R; got {r!r}."
        )
    return counts[0], counts[-1]


def _bounds(binf: Any, bsup: Any, names: list[str]) -> tuple[Floats, Floats]:
    low, high = for_each_input(binf, "binf", names), for_each_input(bsup, "bsup", names)
    if (wrong := np.flatnonzero(low >= high)).size:
        raise ValueError(
            f"binf must be below bsup, but is not for {listing(names[j] for j in wrong)}. Swap the "
            "bounds, or leave out an input that is fixed."
        )
    return low, high


def _without_repeats(paths: Floats, wanted: int) -> Floats:
    first: dict[bytes, int] = {}
    for k, path in enumerate(paths):
        first.setdefault(path.tobytes(), k)
    if len(first) < wanted:
        warn(
            f"Only {len(first)} of the {len(paths)} trajectories differ, so the design has "
            f"{len(first)} and not r={wanted}. Use more levels, or r=({wanted}, {10 * len(paths)})."
        )
    return paths[list(first.values())]
