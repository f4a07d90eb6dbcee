"""The argument `surrogate`: the ready-made regressors, and a user's own, as learners."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Protocol

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...core.fitting.basis import DiscreteLaw, choose_basis
from ...core.fitting.learners import Function, Learner, bounded
from ...core.fitting.model_selection import select_model
from ...core.types import Floats
from ...core.warning_filters import LIBRARY_LOCK, ignoring_warnings

# These limits keep the choice of a learner or of units to a second or so.
_SPREAD_ROWS, _MOST_ROWS, _TRIAL_ROWS = 512, 8192, 256


class Regressor(Protocol):
    """An unfitted regressor in scikit-learn's manner."""

    def fit(self, X: Any, y: Any, /, *args: Any, **keywords: Any) -> Any: ...

    def predict(self, X: Any, /, *args: Any, **keywords: Any) -> Any: ...


SurrogateLike = bool | Literal["auto"] | Regressor | None
_Units = tuple[float, float]  # The scale and the offset that undo the centring of an output.


def _linear_plus_boosting(seed: int, zero: float, X: Floats, y: Floats) -> Function:
    """`surrogate=True`. Its settings are fixed, since a seed must keep its numbers."""
    from sklearn.ensemble import HistGradientBoostingRegressor
    from sklearn.linear_model import LinearRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    linear = _learn(make_pipeline(StandardScaler(), LinearRegression()), None, seed, (1, 0), X, y)
    if not (left := y - linear(X)).var() > 1e-10 * y.var():
        return linear
    boosting = HistGradientBoostingRegressor(max_iter=100, learning_rate=0.2, early_stopping=False)
    trees = _learn(boosting, None, seed, (1, 0), X, left)
    return lambda points: linear(points) + trees(points)


def _best_learner(seed: int, zero: float, X: Floats, y: Floats) -> Function:
    """`surrogate="auto"`: the best of the emulator's learners."""
    basis = choose_basis(list(map(DiscreteLaw.of_sample, X.T)), np.zeros(X.shape[1], bool), len(X))
    # The points of one term lie side by side and are alike, so they are taken far apart.
    turns = np.arange(len(y)) % max(len(y) // _SPREAD_ROWS, 1)
    rows = np.argsort(turns, kind="stable")[:_MOST_ROWS]
    with threadpool_limits(1):
        best = select_model(basis, X[rows], y[rows], zero, X[rows[:256]], noise=True)
    return bounded(best.function, np.append(y, 2 * y))


READY_MADE: dict[str, Callable[[int, float, Floats, Floats], Function]] = {
    "default": _linear_plus_boosting,
    "auto": _best_learner,
}
"""By the name under which a design stores it, how to fit a regressor to centred outputs.

It first takes a seed, and what must be added to those outputs to give them their own zero.
"""


def read_surrogate(surrogate: Any) -> str | Regressor | None:
    """None, the name of a ready-made regressor, or the user's own."""
    if surrogate is None or isinstance(surrogate, bool | np.bool_):
        return "default" if surrogate else None
    if isinstance(surrogate, str) and surrogate in READY_MADE:
        return surrogate
    if isinstance(surrogate, type) or not all(hasattr(surrogate, x) for x in ("fit", "predict")):
        raise TypeError(
            'surrogate must be True, False, "auto", or a scikit-learn regressor such as '
            f"RandomForestRegressor(); got {surrogate!r}."
        )
    return surrogate


def learner_for(
    regressor: Any,
    X: Floats,
    y: Floats,
    units: _Units,
    names: list[str] | None,
    seed: int,
    margin: float = 2,
) -> Learner:
    """A learner of centred outputs like `y`.

    Most regressors do best on centred outputs. One that has no intercept, is fitted already or
    takes a logarithm needs the model's own. It gets those if in a trial they lower its error by the
    factor `margin`. `names` are those of the inputs, by which a pipeline may pick its columns.
    """
    if isinstance(regressor, str):
        return partial(READY_MADE[regressor], seed, units[1] / units[0])
    centred, raw = (partial(_learn, regressor, names, seed, x) for x in ((1, 0), units))
    rows = np.unique([y.argmin(), y.argmax(), *range(0, len(y), -(-len(y) // _TRIAL_ROWS))])

    def error(learner: Learner) -> float:
        try:
            with ignoring_warnings():  # Only those of the fit that counts are passed on.
                return float(np.square(learner(X[rows], y[rows])(X[rows]) - y[rows]).mean())
        except ValueError:
            return np.inf

    if margin == np.inf:
        return raw if error(centred) == np.inf else centred
    # The margin keeps chance and rounding from deciding between two fits that are alike.
    return raw if margin * error(raw) + 1e-9 * y.var() < error(centred) else centred


def _learn(
    regressor: Regressor, names: list[str] | None, seed: int, units: _Units, X: Floats, y: Floats
) -> Function:
    """A function for `y`, from a fresh copy of the regressor that sees it in those `units`."""
    model, (scale, offset) = _seeded_copy(regressor, seed), units
    with LIBRARY_LOCK:
        model.fit(_framed(X, names), y * scale + offset)
    return FittedRegressor(type(model).__name__, model, names, scale, offset)


@dataclass(frozen=True, eq=False)
class FittedRegressor:
    """The centred predictions of a `model`, which is code, so that a file lacks it."""

    kind: str
    model: Any
    names: list[str] | None
    scale: float
    offset: float

    def __call__(self, X: Floats) -> Floats:
        if self.model is None:
            raise ValueError(
                f"This result was fitted with your own {self.kind}, and a file holds no code. To "
                "predict, tell the design again with surrogate=, or leave out the surrogate."
            )
        with LIBRARY_LOCK:
            y = np.asarray(self.model.predict(_framed(X, self.names)), np.float64).reshape(len(X))
        if not np.isfinite(y).all():
            raise ValueError("surrogate predicted missing or infinite values. Choose another.")
        return (y - self.offset) / self.scale


def _framed(X: Floats, names: list[str] | None) -> Any:
    return X if names is None else pd.DataFrame(X, columns=names)


def _seeded_copy(regressor: Regressor, seed: int) -> Regressor:
    """An unfitted copy, with a seed wherever the user left one open, as in a splitter."""
    from sklearn.base import clone

    model = clone(regressor, safe=False)
    if model is not regressor and hasattr(model, "get_params"):  # A frozen one is not copied.
        options = model.get_params()
        for part in options.values():
            if not isinstance(part, type) and getattr(part, "random_state", 0) is None:
                part.random_state = seed
        unset = [key for key, x in options.items() if key.endswith("random_state") and x is None]
        if unset:
            model.set_params(**dict.fromkeys(unset, seed))
    return model
