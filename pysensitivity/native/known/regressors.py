"""The argument `surrogate`: the ready-made regressors, and a user's own."""

import warnings
from collections.abc import Callable
from typing import Any, Literal, Protocol, Self

import numpy as np
import pandas as pd

from ...core.types import Floats

_SPREAD_ROWS = 512
_MOST_ROWS = 8192


class Regressor(Protocol):
    """An unfitted regressor in scikit-learn's manner."""

    def fit(self, X: Any, y: Any, /, *args: Any, **keywords: Any) -> Any: ...

    def predict(self, X: Any, /, *args: Any, **keywords: Any) -> Any: ...


SurrogateLike = bool | Literal["auto"] | Regressor | None


class LinearPlusBoosting:
    """`surrogate=True`: a linear fit, and gradient boosting on what that leaves."""

    def __init__(self, seed: int, zero: float) -> None:
        self._seed = seed

    def fit(self, X: Floats, y: Floats) -> Self:
        from sklearn.ensemble import HistGradientBoostingRegressor
        from sklearn.linear_model import LinearRegression
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        self._models = [make_pipeline(StandardScaler(), LinearRegression()).fit(X, y)]
        left = y - self.predict(X)
        if left.var() > 1e-10 * y.var():
            trees = HistGradientBoostingRegressor(
                max_iter=100, learning_rate=0.2, early_stopping=False, random_state=self._seed
            )
            self._models.append(trees.fit(X, left))
        return self

    def predict(self, X: Floats) -> Floats:
        return np.sum([model.predict(X) for model in self._models], axis=0)


class BestLearner:
    """`surrogate="auto"`: the best of the emulator's learners."""

    def __init__(self, seed: int, zero: float) -> None:
        self._seed, self._zero = seed, zero

    def fit(self, X: Floats, y: Floats) -> Self:
        from threadpoolctl import threadpool_limits

        from ...core.fitting.basis import DiscreteLaw, choose_basis
        from ...core.fitting.model_selection import best_entry, bounded

        basis = choose_basis(
            list(map(DiscreteLaw.of_sample, X.T)), np.zeros(X.shape[1], bool), len(X)
        )
        # The points of one term lie side by side and are alike, so they are taken far apart.
        rows = np.argsort(np.arange(len(y)) % max(len(y) // _SPREAD_ROWS, 1), kind="stable")[
            :_MOST_ROWS
        ]
        with threadpool_limits(1):
            best = best_entry(basis, X[rows], y[rows], self._zero, X[rows[:256]], self._seed, True)
        self.predict = bounded(best.function, np.append(y, 2 * y))
        return self


READY_MADE: dict[str, Callable[[int, float], Any]] = {
    "default": LinearPlusBoosting,
    "auto": BestLearner,
}
"""By the name under which a design stores it, how to make a regressor.

It takes a seed, and what must be added to the centred outputs to give them their own zero.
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


class FittedRegressors:
    """A fresh copy of a regressor, fitted to each of the centred outputs `y`.

    `y * scale + offset` are the model's own outputs. A user's regressor gets those if it cannot
    take centred ones, as one for positive outputs cannot. `names` are those of the inputs, by
    which a user's pipeline may pick its columns.
    """

    def __init__(
        self,
        regressor: str | Regressor,
        X: Floats,
        y: Floats,
        scale: Floats,
        offset: Floats,
        names: list[str] | None,
        seed: int,
    ) -> None:
        self._names = None if isinstance(regressor, str) else names
        self._models, self._scale, self._offset = [], np.ones(len(scale)), np.zeros(len(scale))
        for j, output in enumerate(y.T):
            try:
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always")
                    model = self._fit(regressor, X, output, seed, offset[j] / scale[j])
            except ValueError:
                self._scale[j], self._offset[j], caught = scale[j], offset[j], []
                model = self._fit(regressor, X, output * scale[j] + offset[j], seed, 0)
            for warning in caught:  # Only the warnings of the fit that counts are passed on.
                warnings.warn(warning.message, stacklevel=1)
            self._models.append(model)

    def _fit(
        self, regressor: str | Regressor, X: Floats, y: Floats, seed: int, zero: float
    ) -> Regressor:
        model = (
            READY_MADE[regressor](seed, zero)
            if isinstance(regressor, str)
            else _copy(regressor, seed)
        )
        model.fit(self._points(X), y)
        return model

    def _points(self, X: Floats) -> Any:
        return X if self._names is None else pd.DataFrame(X, columns=self._names)

    def __call__(self, X: Floats) -> Floats:
        y = np.column_stack([model.predict(self._points(X)) for model in self._models])
        if not np.isfinite(y).all():
            raise ValueError("surrogate predicted missing or infinite values. Choose another.")
        return (y - self._offset) / self._scale


def _copy(regressor: Regressor, seed: int) -> Regressor:
    """An unfitted copy, with a seed wherever the user left one open."""
    from sklearn.base import clone

    model = clone(regressor, safe=False)
    options = model.get_params() if hasattr(model, "get_params") else {}
    unseeded = [key for key, x in options.items() if key.endswith("random_state") and x is None]
    return model.set_params(**dict.fromkeys(unseeded, seed)) if unseeded else model
