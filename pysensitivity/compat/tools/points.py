"""`parameterSets`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from ... import arguments
from ...core.types import Floats
from ...r.sequences import sobol
from ...validation.limits import amount, check_memory
from ..screening.named_matrix import NamedMatrix
from ..screening.options import for_each_input

Method: TypeAlias = Literal["sobol", "innergrid", "grid"]
Ranges: TypeAlias = (
    Mapping[str, Sequence[float]] | Sequence[Sequence[float]] | Floats | pd.DataFrame
)


def read_ranges(par_ranges: Any) -> tuple[list[str], Floats]:
    """The inputs' names, and their bounds: shape (2, p). As in R, a frame has them as columns."""
    named = isinstance(par_ranges, Mapping | pd.DataFrame)
    pairs = [x for _, x in par_ranges.items()] if named else par_ranges
    bounds = arguments.numbers(pairs, "par_ranges")
    if bounds.shape[1:] != (2,) or not len(bounds):
        raise ValueError(
            'par_ranges must have a pair (low, high) for each input, such as {"a": (0, 1), "b": '
            f"(2, 5)}}; got the shape {bounds.shape}."
        )
    return arguments.labels(
        list(par_ranges) if named else None, "par_ranges", len(bounds)
    ), bounds.T


def parameterSets(
    par_ranges: Ranges, samples: float | Sequence[float], method: Method = "sobol"
) -> NamedMatrix:
    """Points that fill a box, equal to R's. Nothing is drawn.

    Parameters
    ----------
    par_ranges : dict or list of pairs
        The lower and upper bound of each of the p inputs.
    samples : int or list of p int
        The number of points of "sobol", or the number of values of each input on a grid.
    method : {"sobol", "innergrid", "grid"}
        Sobol's sequence; the centres of a grid's cells; or a grid that includes the bounds. On a
        grid, the first input varies fastest.

    Returns
    -------
    ndarray of shape (n, p)
        Its columns also answer to the inputs' names, and `to_frame()` gives a DataFrame.

    References
    ----------
    Joe and Kuo (2003), "Remark on algorithm 659: implementing Sobol's quasirandom sequence
    generator", ACM Transactions on Mathematical Software 29(1).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.parameterSets({"load": (0, 10), "span": (4, 5)}, [2, 1], "innergrid")
    array([[2.5, 4.5],
           [7.5, 4.5]])
    """
    names, (low, high) = read_ranges(par_ranges)
    quasi_random = arguments.choice(method, "method", get_args(Method)) == "sobol"
    sizes = [samples] if quasi_random else for_each_input(samples, "samples", names).tolist()
    counts = [arguments.count(size, "samples") for size in sizes]
    n, p = math.prod(counts), len(names)
    check_memory(16 * n * p, f"{amount(n)} points of {p} inputs", "Lower samples.")
    if quasi_random:
        return NamedMatrix.of(sobol(n, p).reshape(n, p) * (high - low) + low, names)
    margin = (high - low) / (2 * np.array(counts)) * (method == "innergrid")
    columns = np.empty((p, n))
    for j, values in enumerate(map(np.linspace, low + margin, high - margin, counts)):
        columns[j].reshape(-1, counts[j], math.prod(counts[:j]))[:] = values[:, None]
    return NamedMatrix.of(columns.T, names)
