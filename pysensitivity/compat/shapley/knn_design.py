"""What `shapleysobol_knn`, `sobolshap_knn` and `pme_knn` share: options, and the sample."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, get_args

import numpy as np
import pandas as pd

from ... import arguments
from ...core.types import Bools, Floats
from ...validation import diagnostics
from ...validation.outputs import Outputs, sample_outputs
from ...validation.table import Table, read_table
from ..designs import OTHER_MODELS, RDesign
from ..objects.fields import Fields, as_count, as_number, as_texts
from ..printing import format_call
from ..results import Parting, comparable_sample
from .knn_elements import Method
from .knn_rescale import rescaled

TIES_REMEDY = (
    "Use shapley_effects_from_data, or shapleySubsetMc with the columns that repeat values in cat "
    "or discrete. Neither favours any row."
)


def read_knn_options(
    n: int, method: Any, n_knn: Any, n_limit: Any, noise: Any, rescale: Any
) -> dict[str, Any]:
    """The checked arguments that all three functions have, for a sample of `n` rows."""
    return {
        "method": arguments.choice(method, "method", get_args(Method)),
        "n_knn": arguments.neighbours(n_knn, "n_knn", n),
        "n_limit": math.inf if n_limit == math.inf else arguments.count(n_limit, "n_limit", 0),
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
    changed = {
        name: options[name]
        for name, parameter in inspect.signature(function).parameters.items()
        if name in options
        and not np.array_equal(np.array(options[name], object), parameter.default)
    }
    return format_call(function.__name__, model=model, X=[], **changed, **model_args)


@dataclass(repr=False, eq=False, kw_only=True)
class KnnDesign(RDesign):
    """A sample `X` and the options of the search. The outputs are those observed on its rows."""

    call: str
    X: Any
    method: Method
    n_knn: int
    n_limit: float
    noise: bool
    rescale: bool
    y: Any = None

    partings: ClassVar[tuple[Parting, ...]] = (
        Parting("X", "The samples differ, so the data, the seeds or the samplers differ."),
        OTHER_MODELS,
    )

    @classmethod
    def _options_from_r(cls, fields: Fields) -> dict[str, Any]:
        n_limit = fields.required("n.limit", as_number)
        return {
            "method": fields.required("method", _as_method),
            "n_knn": fields.required("n.knn", as_count),
            "n_limit": int(n_limit) if math.isfinite(n_limit) else n_limit,
            "noise": bool(fields.required("noise", as_count)),
            "rescale": bool(fields.required("rescale", as_count)),
        }

    def comparable(self) -> dict[str, Any]:
        return super().comparable() | {"X": comparable_sample(self.X), "n_limit": self.n_limit}

    def _table(self) -> Table:
        return read_table(self.X)

    def _read_outputs(self, y: Any) -> Outputs:
        return sample_outputs(y, "y", self._table(), self._several_outputs)

    def _check_own_runs(self, outputs: Outputs) -> None:
        self._read_outputs(outputs)

    def _coordinates(self, table: Table, outputs: Outputs, real: Bools, rescale: bool) -> Floats:
        """The sample as the distances see it, after the warnings about it."""
        diagnostics.warn_of_sample(table, diagnostics.distinct_counts(table), outputs.values)
        values = table.values.copy()
        for j in np.flatnonzero(table.of_kind("text")):  # R's factor() sorts the levels.
            labels = table.frame.iloc[:, j].to_numpy(object)
            values[:, j] = pd.factorize(labels, sort=True)[0]
        if rescale and real.any():
            values[:, real] = rescaled(values[:, real])
        else:
            remedy = "Pass rescale=True, or divide each numeric column by its standard deviation."
            diagnostics.warn_of_unequal_spreads(table, real, remedy)
        return values


def as_sample(X: Any) -> Any:
    """R's field `X`, which must be a matrix or a data frame."""
    if getattr(X, "ndim", 0) != 2:
        raise ValueError("it is not a table")
    return X


def _as_method(value: Any) -> Method:
    methods: tuple[Method, ...] = get_args(Method)
    return arguments.choice(as_texts(value)[0], "it", methods)
