"""A user's model: a function of all the points, a function of one, or a fitted estimator."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NoReturn, Protocol

import numpy as np
import pandas as pd
from pandas.api.types import is_scalar

from .. import arguments
from ..core.evaluation import Outcome, evaluate
from ..errors import ModelError, listing
from ..views.progress import progress_bar
from .outputs import Outputs, read_outputs, refuse_failed_runs


class ModelFunction(Protocol):
    """A function of points (n, d) that returns their outputs, or with `loop=True` of one point."""

    def __call__(self, X: Any, /, *args: Any, **keywords: Any) -> Any: ...


class FittedModel(Protocol):
    """An object such as a fitted scikit-learn regressor."""

    def predict(self, X: Any, /, *args: Any, **keywords: Any) -> Any: ...


ModelLike = ModelFunction | FittedModel


@dataclass(frozen=True)
class Model:
    """`function` with its keywords. One fitted on a DataFrame gets one, with its `columns`.

    `order` says which of the inputs each of those columns is. One that was fitted on an array is
    `unnamed`, and gets an array.
    """

    function: Callable[..., Any]
    keywords: Mapping[str, Any]
    by_row: bool
    columns: list[str] | None
    order: list[int]
    unnamed: bool = False

    def __call__(self, points: Any) -> Any:
        if self.columns is not None:
            points = pd.DataFrame(points).iloc[:, self.order].set_axis(self.columns, axis=1)
        elif self.unnamed:
            points = np.asarray(points)
        return self.function(points, **self.keywords)

    def whole(self, points: Any) -> Iterator[Any]:
        """The batches for one call on all the points, or for the progress of a loop over rows."""
        return in_batches([points], max(1, len(points) // 1000) if self.by_row else len(points))


def in_batches(blocks: Iterable[Any], size: int) -> Iterator[Any]:
    """Cut arrays or frames of points into batches of at most `size` rows."""
    for points in blocks:
        rows = getattr(points, "iloc", points)
        yield from (rows[start : start + size] for start in range(0, len(points), size))


def batch_rows(batch_size: Any, n: int) -> int:
    """The rows in a batch. The default keeps many workers busy, and does not depend on them."""
    return max(16, n // 128) if batch_size is None else arguments.count(batch_size, "batch_size")


def fitted_names(model: Any, d: int) -> list[str] | None:
    """The `d` columns of the DataFrame on which a scikit-learn model was fitted, if it was."""
    if (fitted := getattr(model, "n_features_in_", d)) != d:
        raise ValueError(
            f"model was fitted on {fitted} columns, but there are {d} inputs. Give the inputs that "
            "it was fitted on."
        )
    names = getattr(model, "feature_names_in_", None)
    return None if names is None else list(names)


def read_model(
    model: Any, names: Sequence[str], loop: Any = False, keywords: Mapping[str, Any] | None = None
) -> Model | None:
    """Check `model`, if there is one, against the inputs `names`."""
    if model is None:
        if keywords:
            raise TypeError(
                f"Unknown arguments {listing(keywords)}: extra keywords go to the model, and there "
                "is none. Check their spelling."
            )
        return None
    by_row, order = arguments.flag(loop, "loop"), list(range(len(names)))
    if not callable(getattr(model, "predict", None)):
        if not callable(model):
            raise TypeError(
                f"model must be a function, or a fitted object with a predict method; got a "
                f"{type(model).__name__}."
            )
        return Model(model, keywords or {}, by_row, None, order)
    columns = fitted_names(model, len(names))
    if columns is not None and set(columns) & set(names):  # otherwise they match by position
        if set(columns) != set(names):
            raise ValueError(
                f"model was fitted on the columns {listing(columns, 30)}, but the inputs are "
                f"{listing(names, 30)}. Give the inputs that it was fitted on."
            )
        order = [names.index(column) for column in columns]
    unnamed = columns is None and hasattr(model, "n_features_in_")
    return Model(model.predict, keywords or {}, False, columns, order, unnamed)


def run_model(
    model: Model,
    batches: Iterable[Any],
    n: int,
    design: Any,
    *,
    several: bool = False,
    n_jobs: int | None = 1,
    progress: bool | None = None,
    known: Outputs | None = None,
) -> Outputs:
    """The finite outputs at the `n` points of `design`, or a ModelError that carries it.

    `batches` has the points that follow those whose outputs are already `known`.
    """
    outputs, done, shaped = Outputs(np.full((n, 1), np.nan), None), 0, known is not None
    if known is not None:
        done = len(known.values)
        padded = np.pad(known.values, [(0, n - done), (0, 0)], constant_values=np.nan)
        outputs = Outputs(padded, known.names)
    outcomes: Any = evaluate(model, batches, model.by_row, n_jobs)
    with closing(outcomes), progress_bar(n - done, "runs", progress) as bar:
        for outcome in outcomes:
            size = outcome.size if outcome.error is None else len(outcome.returned)
            try:
                if size and (part := _read(outcome.returned, size, model.by_row, several)):
                    if not shaped and part.names is not None:
                        outputs = Outputs(np.full((n, part.values.shape[1]), np.nan), part.names)
                    if part.names != outputs.names:
                        raise ValueError("The model's outputs changed in number or name.")
                    outputs.values[done : done + size], shaped = part.values, True
            except (TypeError, ValueError) as error:
                hint = "" if model.by_row else " For a model of one point, pass loop=True."
                _fail(f"{error}{hint}", outcome, range(done, done + size), outputs, design)
            done += size
            if outcome.size == 0:
                cause = "A worker process died: the model crashed it, or memory ran out."
                _fail(cause, outcome, range(done, n), outputs, design)
            if outcome.error is not None:
                cause = f"The model raised {type(outcome.error).__name__}: {outcome.error}."
                failed = range(done, done + (1 if model.by_row else outcome.size))
                _fail(cause, outcome, failed, outputs, design)
            bar.update(size)
    refuse_failed_runs(outputs, "The model's output", design)
    return outputs


def _read(returned: Any, size: int, by_row: bool, several: bool) -> Outputs | None:
    """A batch's outputs, or None if every run gave None or NaN, which tell nothing of the shape."""
    if not by_row:
        return read_outputs(returned, "The output of model(X)", size, several)
    good = [i for i, x in enumerate(returned) if not (is_scalar(x) and pd.isna(x))]
    if not good:
        return None
    name = "The output of model(row), over all rows,"
    found = read_outputs([returned[i] for i in good], name, len(good), several)
    values = np.full((size, found.values.shape[1]), np.nan)
    values[good] = found.values
    return Outputs(values, found.names)


def _fail(cause: str, outcome: Outcome, rows: range, outputs: Outputs, design: Any) -> NoReturn:
    where = f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]} to {rows[-1]}"
    raise ModelError(
        f"{cause} This was at {where} of the design (counted from 0). This error keeps the design "
        "as .design and the outputs so far as .y. Fill in the rows error.missing, from "
        "error.design.X, then call error.design.tell(error.y).",
        design,
        outputs.plain(),
        np.array(rows),
        outcome.returned,
    ) from outcome.error
