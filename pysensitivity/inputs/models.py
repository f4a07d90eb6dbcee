"""A user's model: a function of all the points, a function of one, or a fitted estimator."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from .. import arguments
from ..errors import listing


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
        if self.columns is not None and self.by_row:
            points = pd.Series(points).set_axis(self.columns)
        elif self.columns is not None:
            points = pd.DataFrame(points).iloc[:, self.order].set_axis(self.columns, axis=1)
        elif self.unnamed:
            points = np.asarray(points)
        return self.function(points, **self.keywords)

    def advice(self, error: BaseException) -> str:
        """A remedy for an exception of the model, if its cause can be guessed."""
        by_name = isinstance(error, AttributeError) and "numpy.ndarray" in str(error)
        if by_name or (isinstance(error, IndexError) and "only integers" in str(error)):
            return (
                " It got a NumPy array. To read the inputs by name, pass as_frame=True to the "
                "Python interface, which gives it a DataFrame."
            )
        return ""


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
    model: Any,
    names: Sequence[str],
    loop: Any = False,
    keywords: Mapping[str, Any] | None = None,
    as_frame: Any = False,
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
        _refuse_unknown_keywords(model, keywords or {})
        framed = list(names) if arguments.flag(as_frame, "as_frame") else None
        return Model(model, keywords or {}, by_row, framed, order)
    _refuse_unknown_keywords(model.predict, keywords or {})
    columns = fitted_names(model, len(names))
    if columns is not None and set(columns) & set(names):  # otherwise they match by position
        if set(columns) != set(names):
            raise ValueError(
                f"model was fitted on the columns {listing(columns, 30)}, but the inputs are "
                f"{listing(names, 30)}. Give the inputs that it was fitted on."
            )
        order = [names.index(column) for column in columns]
    unnamed = columns is None and hasattr(model, "n_features_in_")
    if columns is None and arguments.flag(as_frame, "as_frame"):
        columns = list(names)
    return Model(model.predict, keywords or {}, False, columns, order, unnamed)


def _refuse_unknown_keywords(function: Callable[..., Any], keywords: Mapping[str, Any]) -> None:
    """A misspelt argument of ours goes to the model, and should fail before any point is drawn."""
    try:
        parameters = inspect.signature(function, follow_wrapped=False).parameters
    except (TypeError, ValueError):  # Some compiled functions have no signature.
        return
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return
    if unknown := [name for name in keywords if name not in parameters]:
        raise TypeError(
            f"Unknown arguments {listing(unknown)}: neither this function nor the model takes "
            "them. Check their spelling; a dot in R's names is an underscore here."
        )
