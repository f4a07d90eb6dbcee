"""Inputs of which only draws are known."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from .. import arguments
from ..core.types import Floats
from .base import Description, Distribution
from .matrices import text_labels
from .protocol import CheckedInputs
from .sources import find_sampler

_FEWEST_ROWS = 50  # Below this, the regression warns that it shows little beyond linear effects.
_TRIAL_ROWS = (5, 7)  # Two sizes tell rows from columns, whatever the number of inputs.
# The sampling error of an effect is about 1/√rows, so this many keep it near 0.002.
_POOL_ROWS = 1 << 18
_POOL_VALUES = 1 << 22  # A design's file holds its pool, which is thus at most 34 MB.


class Sampled(Distribution):
    """Inputs with any dependence at all, known only through draws.

    It needs no conditional law, so it serves constraints, mixtures, vines and posterior samples.
    The model is run on a few hundred well-spread draws, and never at any other point. An emulator
    is fitted to those runs, and regressions on many more draws give its effects.

    Parameters
    ----------
    source : table, function, or object that samples
        A table of draws, as an array or a data frame; a function ``f(n, rng)`` that returns `n`
        draws; a multivariate law or a `gaussian_kde` of SciPy; an OpenTURNS distribution; a
        pyvinecopulib model; or any object with a method ``sample(n, rng)``. A table counts as a
        sample of a larger population, so a short one gives wider intervals.
    names : list of str, optional
        By default those that the source gives, if any.

    References
    ----------
    B. D. Williamson and J. Feng, "Efficient nonparametric statistical inference on population
    feature importance using Shapley values", ICML, 2020.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> def ordered(n, rng):
    ...     return np.sort(rng.random((n, 2)), axis=1)
    >>> ps.Sampled(ordered, names=["low", "high"])
    Sampled(low, high)
    >>> inputs = ps.Sampled(ordered(2000, np.random.default_rng(0)))
    >>> ps.shapley_effects(lambda X: X[:, 1], inputs, budget=64, rng=1).effects.round(1).tolist()
    [0.1, 0.9]
    """

    def __init__(self, source: Any, names: Sequence[str] | None = None) -> None:
        self._sampler, self.table = find_sampler(source), None
        draws = source if self._sampler is None else self._trial_draws()
        values = _numbers(draws)
        if self._sampler is None:
            if len(values) < _FEWEST_ROWS:
                raise ValueError(
                    f"source has {len(values)} rows and {values.shape[1]} columns, but it takes at "
                    f"least {_FEWEST_ROWS} draws to show a distribution, and a few thousand are "
                    "better. Give it one row for each draw, and one column for each input."
                )
            self.table, self.rows = values, len(values)
        self.d, labels = values.shape[1], _column_names(draws) if names is None else names
        self.names = None if labels is None else arguments.labels(labels, "names", self.d)

    def _trial_draws(self) -> Any:
        """A few draws, once it is sure that the source gives what is asked, and heeds its seed."""
        sizes = (*_TRIAL_ROWS, _TRIAL_ROWS[-1])
        first, second, again = (self._draw(n, np.random.default_rng(0)) for n in sizes)
        if np.shape(first)[1] != np.shape(second)[1]:
            raise ValueError(
                f"source gave {np.shape(first)[1]} columns and then {np.shape(second)[1]}. Return "
                "one column for each input, however many draws are asked for."
            )
        if not np.array_equal(_numbers(second), _numbers(again)):
            raise ValueError(
                "source gave different draws from the same seed. Take all its randomness from the "
                "rng that it is passed, or draw a large table yourself and pass that."
            )
        return second

    def _draw(self, n: int, rng: np.random.Generator) -> Any:
        assert self._sampler is not None
        draws = self._sampler(n, rng)
        if len(shape := np.shape(draws)) != 2 or shape[0] != n:
            raise ValueError(
                f"source must give one row for each draw and one column for each input, but for "
                f"n={n} it gave the shape {shape}. If it rejects some draws, go on until it has n."
            )
        return draws

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        if self.table is None:
            return _numbers(self._draw(n, rng))
        return self.table[rng.integers(len(self.table), size=n)]

    def pool(self, n: int, rng: np.random.Generator) -> Floats:
        if self.table is None:
            return self._sample(n, rng)
        return self.table[np.sort(rng.choice(len(self.table), n, replace=False))]

    def describe(self) -> Description | None:
        return None if self.table is None else {"table": self.table}

    @classmethod
    def rebuild(cls, description: Description) -> Self:
        return cls(description["table"])


def draw_table(inputs: CheckedInputs, rng: np.random.Generator) -> Floats:
    """As many draws as an analysis needs, or the whole of a table that has no more."""
    return inputs.pool(int(min(inputs.rows, _POOL_ROWS, _POOL_VALUES // inputs.d)), rng)


def _numbers(draws: Any) -> Floats:
    if hasattr(draws, "columns"):
        for name in draws.columns:  # An error should name the column.
            arguments.numbers(draws[name], f"Column {name!r} of source")
    values = arguments.numbers(draws, "source")
    if values.ndim != 2:
        raise ValueError(
            "source must be a table with one row for each draw and one column for each input, a "
            f"function f(n, rng), or an object that samples; got the shape {values.shape}. Stack "
            "the chains of a posterior sample with reshape(-1, d)."
        )
    return values


def _column_names(draws: Any) -> list[str] | None:
    return text_labels(dict.fromkeys(getattr(draws, "columns", ())))
