"""A surrogate of the model as a control variate, fitted on one half and corrected on the other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.types import Floats
from ..distributions.protocol import Sampler
from ..views.progress import progress_bar
from .estimates import Estimates, weighted_sum
from .plan import Plan, make_plan
from .summary import summarise

FREE_RUNS = 10
"""Each half's surrogate is run on a design this many times as large as the whole real one."""


class LinearPlusBoosting:
    """The default surrogate: a linear fit, and gradient boosting on what that leaves."""

    def __init__(self, seed: int) -> None:
        self._seed = seed

    def fit(self, X: Floats, y: Floats) -> "LinearPlusBoosting":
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


def read_surrogate(surrogate: Any) -> Any:
    """None, True, or a regressor."""
    if surrogate is None or isinstance(surrogate, bool | np.bool_):
        return True if surrogate else None
    if isinstance(surrogate, type) or not all(hasattr(surrogate, x) for x in ("fit", "predict")):
        raise TypeError(
            "surrogate must be True, False, or a scikit-learn regressor such as "
            f"RandomForestRegressor(); got {surrogate!r}."
        )
    return surrogate


class _Fitted:
    """A fresh copy of the surrogate for each output."""

    def __init__(self, surrogate: Any, X: Floats, y: Floats, names: Any, seed: int) -> None:
        self._names = None if surrogate is True else names  # a pipeline may pick columns by name
        self._models = [_fresh(surrogate, seed) for _ in y.T]
        for model, output in zip(self._models, y.T, strict=True):
            model.fit(self._points(X), output)

    def _points(self, X: Floats) -> Any:
        return X if self._names is None else pd.DataFrame(X, columns=self._names)

    def __call__(self, X: Floats) -> Floats:
        y = np.column_stack([model.predict(self._points(X)) for model in self._models])
        if not np.isfinite(y).all():
            raise ValueError("surrogate predicted missing or infinite values. Choose another.")
        return y


def _fresh(surrogate: Any, seed: int) -> Any:
    from sklearn.base import clone

    if surrogate is True:
        return LinearPlusBoosting(seed)
    model = clone(surrogate, safe=False)
    options = model.get_params() if hasattr(model, "get_params") else {}
    unseeded = [key for key, x in options.items() if key.endswith("random_state") and x is None]
    return model.set_params(**dict.fromkeys(unseeded, seed)) if unseeded else model


def cross_fitted(
    plans: Sequence[Plan],
    X: Sequence[Floats],
    y: Sequence[Floats],
    surrogate: Any,
    sampler: Sampler,
    progress: bool | None,
) -> Estimates:
    """W(surrogate) on a large free design, plus W(model) − W(surrogate) on runs it has not seen.

    The even plans form one half and the odd ones the other; `X` and `y` have an entry for each.
    The sum is unbiased for any surrogate, and the better it is, the less variance is left.
    """
    runs = sum(plan.runs for plan in plans)
    rng = np.random.default_rng([plans[0].seed, 2**32])
    free_plans = [make_plan(plans[0].method, FREE_RUNS * runs, rng) for _ in range(2)]
    stages, weights = [], []
    with progress_bar(sum(plan.runs for plan in free_plans), "surrogate runs", progress) as bar:
        for half, free in enumerate(free_plans):
            seen = slice(1 - half, None, 2)
            seed = int(rng.integers(2**31))
            fitted = _Fitted(surrogate, np.vstack(X[seen]), np.vstack(y[seen]), sampler.names, seed)
            for k in range(half, len(plans), 2):
                stages.append(summarise(plans[k], y[k], fitted(X[k])))
                weights.append(plans[k].runs / runs)
            predicted, done = np.empty((free.runs, y[0].shape[1])), 0
            for points in free.points(sampler):
                predicted[done : done + len(points)] = fitted(points)
                done += len(points)
                bar.update(len(points))
            stages.append(summarise(free, predicted))
            weights.append(sum(plan.runs for plan in plans[half::2]) / runs)
    return weighted_sum(stages, weights)
