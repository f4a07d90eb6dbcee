"""The learners among which an emulator is chosen. Each maps training rows to a function.

The functions are plain data, so that a file can hold them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..types import Floats
from .basis import LOG_RANK, Basis
from .expansion import MOST_TERMS, Expansion, select_expansion
from .gaussian_process import Kriging, tune_kernel
from .links import fit_link
from .rows import Rows

Function = Callable[[Floats], Floats]
Learner = Callable[[Floats, Floats], Function]

# These limits keep each fit to about a second. They were not tuned for accuracy.
_ROWS_TO_SELECT, _ROWS_TO_TUNE, _ROWS_OF_PROCESS = 8192, 320, 1500
_ROUNDING = 1e-13  # A smaller share of a sum of squares is rounding error.


def held_constant(function: Function, X: Floats) -> Function:
    """The function, with each input clipped to its range in `X`."""
    low, high = X.min(axis=0), X.max(axis=0)
    return lambda points: function(np.clip(points, low, high))


def bounded(function: Function, values: Floats) -> Function:
    """The function, kept near the range of some of its `values`."""
    margin = np.ptp(values) / 4
    return lambda X: np.clip(function(X), values.min() - margin, values.max() + margin)


def learn_expansion(
    basis: Basis, X: Floats, y: Floats, enough: float = _ROUNDING, most: int = MOST_TERMS
) -> Expansion:
    """With very many rows, the first choose the terms and all of them fit the coefficients."""
    rows = Rows.plain(X, y)[:_ROWS_TO_SELECT]
    expansion = select_expansion(basis, rows, enough, most).expansion()
    return expansion if len(y) <= _ROWS_TO_SELECT else expansion.refitted(X, y)


def learn_powers(basis: Basis, X: Floats, y: Floats) -> Expansion:
    """A linear fit on the logarithms of the columns that have one. For log y, it is a power law.

    Forward selection can miss such a law, which needs every logarithm at once.
    """
    linear = [*np.flatnonzero(basis.rank == 1), *np.flatnonzero(basis.rank == LOG_RANK)]
    by_column = {basis.column[f]: (int(f),) for f in linear}
    terms = [(), *by_column.values()]
    return Expansion(basis, terms, np.zeros(len(terms))).refitted(X, y)


def learn_link(basis: Basis, X: Floats, y: Floats) -> Function:
    """A single-index model, or the mean if the rows show no index."""
    return fit_link(basis, X, y) or Expansion(basis, [()], y.mean(keepdims=True))


def standardised(basis: Basis, X: Floats) -> Floats:
    """Each input on a scale of about 1, after a logarithm if it has a long tail."""
    return basis.terms_at([(f,) for f in basis.plain], X).T


@dataclass(frozen=True, eq=False)
class ProcessMean:
    """The posterior mean of a Gaussian process in the `standardised` inputs."""

    basis: Basis
    kriging: Kriging

    def __call__(self, X: Floats) -> Floats:
        return self.kriging(standardised(self.basis, X))


def process_learner(basis: Basis, X: Floats, y: Floats) -> Learner:
    """A Gaussian process whose kernel is tuned once, on `X` and `y`, and serves every fold."""
    kernel = tune_kernel(standardised(basis, X[:_ROWS_TO_TUNE]), y[:_ROWS_TO_TUNE])
    rows = slice(_ROWS_OF_PROCESS)
    return lambda X, y: ProcessMean(basis, kernel.fit(standardised(basis, X[rows]), y[rows]))


@dataclass(frozen=True)
class Logarithm:
    """log |y + `zero`|, for centred outputs that had one sign before they were centred."""

    zero: float

    def applies(self, y: Floats) -> bool:
        return self.zero != 0 and bool((y / self.zero > -1).all())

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
        # The cap keeps the fourth power of a fit that explodes finite.
        return self.zero * np.expm1(np.minimum(self.exponent(X) + self.centre, 50))


@dataclass(frozen=True, eq=False)
class Blend:
    """A weighted sum of functions."""

    functions: list[Function]
    weights: Floats

    def __call__(self, X: Floats) -> Floats:
        return self.weights @ [function(X) for function in self.functions]


@dataclass(frozen=True, eq=False)
class RunTable:
    """The outputs `y` at the points `X`, and `elsewhere` at any other point."""

    X: Floats
    y: Floats
    elsewhere: float = 0.0

    def __call__(self, X: Floats) -> Floats:
        known = dict(zip(map(tuple, self.X.tolist()), self.y.tolist(), strict=True))
        return np.array([known.get(tuple(point), self.elsewhere) for point in X.tolist()])
