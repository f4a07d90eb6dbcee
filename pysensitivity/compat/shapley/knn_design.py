"""What `shapleysobol_knn`, `sobolshap_knn` and `pme_knn` share: options, and the sample."""

import inspect
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, get_args

import numpy as np
import pandas as pd

from ... import arguments
from ...core.gaussian import NEGLIGIBLE, correlation, spectral
from ...core.types import Bools, Floats
from ...errors import warn
from ...validation import diagnostics
from ...validation.outputs import Outputs, sample_outputs
from ...validation.table import Table, read_table
from ..base.design import RDesign
from ..base.fields import Call, Field, Sample, as_count
from ..base.printing import format_call, non_default
from ..base.result import OTHER_MODELS, OTHER_SAMPLES
from ..base.tolerance import if_used, truncated
from .knn_elements import Method

_ROUNDING = 64 * np.finfo(np.float64).eps
TIES_REMEDY = (
    "Use shapley_effects_from_data, or shapleySubsetMc with the columns that repeat values in cat "
    "or discrete. Neither favours any row."
)


def _neighbours(n_knn: Any, n: int) -> int:
    return arguments.neighbours(truncated(n_knn, "n_knn", 2), "n_knn", n)


def read_knn_options(
    n: int, method: Any, n_knn: Any, n_limit: Any, noise: Any, rescale: Any
) -> dict[str, Any]:
    """The checked arguments that all three functions have, for a sample of `n` rows."""
    method = arguments.choice(method, "method", get_args(Method))
    return {
        "method": method,
        "n_knn": if_used(method == "knn", n_knn, partial(_neighbours, n=n), 2),
        "n_limit": math.inf if n_limit == math.inf else truncated(n_limit, "n_limit", 0),
        "noise": arguments.flag(noise, "noise"),
        "rescale": arguments.flag(rescale, "rescale"),
    }


def describe_call(
    function: Callable[..., Any],
    model: Any,
    options: Mapping[str, Any],
    model_args: Mapping[str, Any],
) -> str:
    """The call as it is printed: the model, X, and the options that are not at their defaults."""
    given = {x: options[x] for x in inspect.signature(function).parameters if x in options}
    changed = non_default(function, **given)
    return format_call(function.__name__, model=model, X=[], **changed, **model_args)


def _as_limit(value: Any) -> float:
    return as_count(value) if np.isfinite(value) else math.inf


class KnnDesign(RDesign):
    """A sample `X` and the options of the search. The outputs are those observed on its rows."""

    call: Call
    X: Sample
    method: Method
    n_knn: int
    n_limit: Annotated[float, Field(_as_limit)]
    noise: bool
    rescale: bool
    y: Any = None

    stages = (OTHER_SAMPLES, OTHER_MODELS)

    def _table(self) -> Table:
        return read_table(self.X)

    def _read_outputs(self, y: Any) -> Outputs:
        return sample_outputs(y, "y", self._table(), self._several_outputs)

    def _check_runs(self, outputs: Outputs) -> None:
        self._read_outputs(outputs)

    def _coordinates(self, table: Table, outputs: Outputs, real: Bools, rescale: bool) -> Floats:
        """The sample as the distances see it, after the warnings about it."""
        diagnostics.warn_of_sample(table, diagnostics.distinct_counts(table), outputs.values)
        values = table.values.copy()
        for j in np.flatnonzero(table.of_kind("text")):  # R's factor() sorts the levels.
            labels = table.frame.iloc[:, j].to_numpy(object)
            values[:, j] = pd.factorize(labels, sort=True)[0]
        if rescale and real.any():
            values[:, real] = _rescaled(values[:, real])
        else:
            remedy = "Pass rescale=True, or divide each numeric column by its standard deviation."
            diagnostics.warn_of_unequal_spreads(table, real, remedy)
        return values


def _rescaled(values: Floats) -> Floats:
    """Real columns whitened (ZCA-cor), then replaced by their average ranks over n."""
    corr, sd = correlation(np.atleast_2d(np.cov(values, rowvar=False)))
    if np.linalg.eigvalsh(corr)[0] < NEGLIGIBLE:
        raise ValueError(
            "rescale=True cannot whiten X: one of its numeric columns is constant, or a linear "
            "combination of the others. Drop that column, or pass rescale=False."
        )
    whitening = spectral(corr, lambda eigenvalues: eigenvalues**-0.5) / sd
    centred = values - values.mean(axis=0)
    rounding = _ROUNDING * (np.abs(centred) @ np.abs(whitening.T)).max(axis=0)
    ranks = np.column_stack(list(map(_average_ranks, whitening @ centred.T, rounding)))
    fewest = min(len(np.unique(column)) for column in ranks.T)
    if fewest < len(values) and fewest < len(np.unique(values, axis=0)):
        warn(
            "With rescale=True, different rows of X get equal whitened values, as in a balanced "
            "design. They stay tied here. R ranks them by rounding noise, so it can give other "
            "values. Scale the columns yourself, and pass rescale=False, to get the same in both."
        )
    return ranks / len(values)


def _average_ranks(values: Floats, rounding: float) -> Floats:
    """Ranks from 1. Values that lie within `rounding` of each other share the mean of theirs."""
    order = np.argsort(values)
    groups = np.cumsum(np.diff(values[order], prepend=values[order[0]]) > rounding)
    sizes, ranks = np.bincount(groups), np.empty(len(values))
    ranks[order] = (np.cumsum(sizes) - (sizes - 1) / 2)[groups]
    return ranks
