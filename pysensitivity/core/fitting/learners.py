"""The learners among which an emulator is chosen. Each maps training rows to a function."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..types import Floats
from .basis import LOG_RANK, Basis
from .expansion import MOST_TERMS, Expansion, select_expansion
from .links import fit_link
from .rows import Rows

Function = Callable[[Floats], Floats]
Learner = Callable[[Floats, Floats], Function]

_ROWS_TO_SELECT = 8192
_ROWS_TO_TUNE = 320
_ROWS_OF_PROCESS = 1500
_EXACT = 1e-13


def held_constant(function: Function, X: Floats) -> Function:
    """The function, with each input clipped to its range in `X`."""
    return partial(_clipped, function, X.min(axis=0), X.max(axis=0))


def _clipped(function: Function, low: Floats, high: Floats, X: Floats) -> Floats:
    return function(np.clip(X, low, high))


def learn_expansion(
    basis: Basis, X: Floats, y: Floats, enough: float = _EXACT, most: int = MOST_TERMS
) -> Expansion:
    """With very many rows, the first choose the terms and all of them fit the coefficients."""
    found = select_expansion(basis, Rows.plain(X, y)[:_ROWS_TO_SELECT], enough, most).expansion()
    return found if len(y) <= _ROWS_TO_SELECT else found.refitted(X, y)


def learn_powers(basis: Basis, X: Floats, y: Floats) -> Expansion:
    """A linear fit on the logarithms of the columns that have one. For log y, it is a power law."""
    linear = [*np.flatnonzero(basis.rank == 1), *np.flatnonzero(basis.rank == LOG_RANK)]
    by_column = {basis.column[f]: (int(f),) for f in linear}
    terms = [(), *by_column.values()]
    return Expansion(basis, terms, np.zeros(len(terms))).refitted(X, y)


def learn_link(basis: Basis, X: Floats, y: Floats) -> Function:
    return fit_link(basis, X, y) or partial(_constant, float(y.mean()))


def _constant(value: float, X: Floats) -> Floats:
    return np.full(len(X), value)


def learn_trees(seed: int, X: Floats, y: Floats) -> Function:
    from sklearn.ensemble import HistGradientBoostingRegressor

    trees = HistGradientBoostingRegressor(
        max_iter=100,
        learning_rate=0.15,
        max_leaf_nodes=int(np.clip(len(y) // 32, 8, 48)),
        min_samples_leaf=int(np.clip(len(y) // 100, 2, 20)),
        early_stopping=False,
        random_state=seed,
    )
    predict: Function = trees.fit(X, y).predict
    return predict


class GaussianProcess:
    """A Matérn 5/2 process with a length for each input, which are tuned once, on `X` and `y`."""

    def __init__(self, basis: Basis, X: Floats, y: Floats) -> None:
        from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

        self._factors, points = basis, _Standard(basis)(X[:_ROWS_TO_TUNE])
        lengths = np.full(points.shape[1], 2 * np.sqrt(points.shape[1]))
        kernel = ConstantKernel(2, (1e-2, 1e5)) * Matern(lengths, (0.05, 1e4), nu=2.5)
        start = kernel + WhiteKernel(1e-2, (1e-9, 2))
        self._kernel = _fitted_process(start, _tune, points, y[:_ROWS_TO_TUNE]).kernel_

    def __call__(self, X: Floats, y: Floats) -> Function:
        standard = _Standard(self._factors)
        points, y = standard(X[:_ROWS_OF_PROCESS]), y[:_ROWS_OF_PROCESS]
        weights = _fitted_process(self._kernel, None, points, y).alpha_ * (y.std() or 1)
        amplitude, lengths = self._kernel.k1.k1.constant_value, self._kernel.k1.k2.length_scale
        return _Kriging(standard, lengths, points / lengths, amplitude * weights, float(y.mean()))


def _fitted_process(kernel: Any, optimizer: Any, points: Floats, y: Floats) -> Any:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor

    process = GaussianProcessRegressor(kernel, alpha=1e-9, optimizer=optimizer, normalize_y=True)
    with warnings.catch_warnings():  # An input that has no effect takes the longest length.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return process.fit(points, y)


def _tune(objective: Any, start: Floats, bounds: Floats) -> tuple[Floats, float]:
    """scikit-learn's own optimiser, stopped once the likelihood hardly moves."""
    from scipy.optimize import minimize

    options = {"maxfun": 40, "ftol": 1e-4}
    found = minimize(objective, start, method="L-BFGS-B", jac=True, bounds=bounds, options=options)
    return found.x, float(found.fun)


@dataclass(frozen=True, eq=False)
class _Standard:
    """Each input on a scale of about 1, after a logarithm if it has a long tail."""

    basis: Basis

    def __call__(self, X: Floats) -> Floats:
        return self.basis.terms_at([(f,) for f in self.basis.plain], X).T


@dataclass(frozen=True, eq=False)
class _Kriging:
    """The mean of a fitted process. It is three times as fast as scikit-learn's `predict`."""

    standard: _Standard
    lengths: Floats
    centres: Floats
    weights: Floats
    mean: float

    def __call__(self, X: Floats) -> Floats:
        points, found = self.standard(X) / self.lengths, np.empty(len(X))
        right = 5 * np.vstack(
            [-2 * self.centres.T, np.ones(len(self.centres)), np.square(self.centres).sum(axis=1)]
        )
        left = np.column_stack([points, np.square(points).sum(axis=1), np.ones(len(X))])
        step = max((1 << 15) // len(self.centres), 16)
        for start in range(0, len(X), step):
            squares = np.abs(left[start : start + step] @ right)
            distances = np.sqrt(squares)
            kernel = (squares / 3 + distances + 1) * np.exp(-distances)
            found[start : start + step] = kernel @ self.weights
        return found + self.mean


@dataclass(frozen=True)
class Logarithm:
    """log |y + `zero`|, for centred outputs that had one sign before they were centred."""

    zero: float

    def forwards(self, y: Floats) -> Floats:
        return np.log1p(y / self.zero)

    def learn(self, learner: Learner, X: Floats, y: Floats) -> Function:
        logarithms = self.forwards(y)
        centre = float(logarithms.mean())
        return Exponential(learner(X, logarithms - centre), centre, self.zero)


@dataclass(frozen=True, eq=False)
class Exponential:
    """The way back from a `Logarithm`, whose values are `exponent` plus `centre`."""

    exponent: Function
    centre: float
    zero: float

    def __call__(self, X: Floats) -> Floats:
        return self.zero * np.expm1(np.minimum(self.exponent(X) + self.centre, 50))
