"""`weightTSA`, and the arguments `target` and `cond` that hold its options."""

import math
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from ... import arguments
from ...core.types import Floats
from .options import Options, read_options

WeightType = Literal["indicTh", "zeroTh", "logistic", "exp1side"]


def weightTSA(
    Y: ArrayLike, c: float, upper: bool = True, type: WeightType = "indicTh", param: float = 1
) -> Floats:
    """Weights that pick out the outputs beyond a threshold, for a target sensitivity analysis.

    Parameters
    ----------
    Y : array of shape (n,)
        The outputs.
    c, upper
        The region is Y > c, or with `upper=False` Y < c. Below, e is how far Y lies inside it.
    type : {"indicTh", "zeroTh", "logistic", "exp1side"}
        1 inside and 0 outside; Y inside and 0 outside; 1/(1 + exp(−param·e/|c|)); or 1 inside and
        exp(5e/(param·sd(Y))) outside.
    param : float
        The steepness of "logistic", or the width of "exp1side".

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Marrel and Chabridon (2021). Statistical developments for target and conditional sensitivity
    analysis: application on safety studies for nuclear reactor. Reliability Engineering & System
    Safety 214.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.weightTSA([1, 2, 3], c=1.5, type="zeroTh")
    array([0., 2., 3.])
    """
    _check({"c": c, "type": type, "param": param}, "{}")
    y = arguments.numbers(Y, "Y").ravel("F")
    excess = y - c if arguments.flag(upper, "upper") else c - y
    if type == "logistic":
        return expit(param * excess / abs(c))
    if type != "exp1side":
        return np.where(excess > 0, y if type == "zeroTh" else 1.0, 0.0)
    if not y.size or not np.ptp(y):
        raise ValueError('Y is constant, but "exp1side" divides by its spread. Use "indicTh".')
    return np.exp(5 * np.minimum(excess, 0) / (param * y.std(ddof=1)))


def _check(options: Options, label: str) -> Options:
    kind = arguments.choice(options["type"], label.format("type"), get_args(WeightType))
    c = arguments.number(options["c"], label.format("c"), -math.inf)
    if kind == "logistic" and c == 0:
        raise ValueError(
            f'{label.format("c")} is 0, but "logistic" divides by it. Use "exp1side", or shift '
            "both the outputs and the threshold."
        )
    least = 0 if kind in ("logistic", "exp1side") else -math.inf
    param = arguments.number(options["param"], label.format("param"), least)
    return options | {"c": c, "param": param}


def read_region(given: Any, name: str) -> Options | None:
    """The argument `target` or `cond`, as keywords for `weightTSA`."""
    if given is None:
        return None
    kind = "indicTh" if name == "target" else "exp1side"
    options = read_options(given, name, {"c": None, "type": kind, "upper": True, "param": 1})
    return _check(options, name + "['{}']")
