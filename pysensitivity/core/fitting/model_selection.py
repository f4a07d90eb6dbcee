"""Choosing an emulator by its error out of fold, and by how its folds agree on new points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..types import Floats, Ints
from .basis import Basis
from .learners import (
    Function,
    GaussianProcess,
    Learner,
    Logarithm,
    learn_expansion,
    learn_link,
    learn_powers,
    learn_trees,
)

_FOLDS = 4
_CLOSE = 1e-8  # A fit that misses no more of the variance ends the contest.
_SMOOTH = 2e-3  # Trees and links never come as close as this, with few runs.
_BLEND_GAIN = 0.85
_WILD_VARIANCE = 4.0
_TRUSTED = 1e-3
_TREES = "boosted trees"


@dataclass(frozen=True, eq=False)
class Entry:
    """A function that was fitted to all the runs, and what fits without each fold showed.

    `out_of_fold` has their predictions of `y`. `fresh` (1 + folds, new points) has the function and
    then those fits at new points, where a fit that explodes in the tails gives itself away.
    """

    name: str
    function: Function
    y: Floats
    out_of_fold: Floats
    fresh: Floats

    @property
    def residuals(self) -> Floats:
        return self.y - self.out_of_fold

    @property
    def missed(self) -> float:
        return float(np.square(self.residuals).mean())

    @property
    def wobble(self) -> float:
        """The mean square by which the function moves when a fold is left out."""
        return float(np.square(self.fresh[1:] - self.fresh[0]).mean())

    @property
    def loss(self) -> float:
        return max(self.missed, self.wobble)

    def is_wild(self, variance: float) -> bool:
        """Whether it varies far more than the runs did, and does not fit them closely either."""
        spread = float(self.fresh[0].var())
        inflated = spread > _WILD_VARIANCE * variance and self.loss > _TRUSTED * spread
        return inflated or not np.isfinite(self.loss)


def _folds(rows: int) -> Ints:
    """Each row's fold. Stretches of Sobol' points are evenly spread, and so is what they leave."""
    return np.arange(rows) * _FOLDS // rows


def cross_validate(name: str, learner: Learner, X: Floats, y: Floats, fresh: Floats) -> Entry:
    function, fold, predicted = learner(X, y), _folds(len(y)), np.empty(len(y))
    values = [function(fresh)]
    for k in range(_FOLDS):
        without = learner(X[fold != k], y[fold != k])
        predicted[fold == k] = without(X[fold == k])
        values.append(without(fresh))
    return Entry(name, function, y, predicted, np.array(values))


def best_entry(
    basis: Basis, X: Floats, y: Floats, zero: float, fresh: Floats, seed: int, noise: bool
) -> Entry:
    """The best learner for the centred outputs `y`, which were `y + zero` at first."""
    if not noise and (table := _table(X, y, fresh)) is not None:
        return table
    entries, variance = list[Entry](), float(y.var())
    for name, learner in _learners(basis, X, y, zero, seed, entries):
        with np.errstate(over="ignore", invalid="ignore"):
            entry = cross_validate(name, learner, X, y, fresh)
            if name == _TREES or not entry.is_wild(variance):  # Trees cannot explode.
                entries.append(entry)
        entries.sort(key=lambda entry: entry.loss)
        if entries and entries[0].loss < _CLOSE * variance:
            return entries[0]
    blends = [_blend(entries[0], other) for other in entries[1:3]]
    better = [blend for blend in blends if blend.loss < _BLEND_GAIN * entries[0].loss]
    return min(better or entries, key=lambda entry: entry.loss)


def _table(X: Floats, y: Floats, fresh: Floats) -> Entry | None:
    """The runs themselves, if the inputs have so few points that every new one has been run."""
    known = dict(zip(map(tuple, X.tolist()), y.tolist(), strict=True))
    if len(known) < len(X) or any(tuple(point) not in known for point in fresh.tolist()):
        return None

    def look_up(X: Floats) -> Floats:
        return np.array([known.get(tuple(point), 0.0) for point in X.tolist()])

    return Entry("table of every point", look_up, y, y, np.tile(look_up(fresh), (2, 1)))


def bounded(function: Function, values: Floats) -> Function:
    """The function, kept near the range of some of its `values`."""
    margin = np.ptp(values) / 4
    return lambda X: np.clip(function(X), values.min() - margin, values.max() + margin)


def _learners(
    basis: Basis, X: Floats, y: Floats, zero: float, seed: int, ranking: list[Entry]
) -> Iterator[tuple[str, Learner]]:
    """The learners to try. The `ranking` so far tells which of the dear ones stand a chance."""
    expansion = partial(learn_expansion, basis)
    yield "expansion", expansion
    sizes, logarithm = np.abs(y + zero), Logarithm(zero)
    if zero != 0 and (y / zero > -1).all() and sizes.max() > 1.5 * sizes.min():
        # Selecting one term at a time can miss a law that needs every logarithm at once.
        powers = partial(logarithm.learn, partial(learn_powers, basis))
        if len(y) > 2 * X.shape[1] and np.var(y - powers(X, y)(X)) < _CLOSE**2 * y.var():
            yield "power law", powers
        yield "expansion of log y", partial(logarithm.learn, expansion)
    if ranking and ranking[0].name.endswith("log y"):
        process = GaussianProcess(basis, X, logarithm.forwards(y))
        yield "Gaussian process of log y", partial(logarithm.learn, process)
    if not ranking or not ranking[0].name.endswith("log y") or ranking[0].loss > _SMOOTH * y.var():
        yield "Gaussian process", GaussianProcess(basis, X, y)
    if not ranking or ranking[0].loss > _SMOOTH * y.var():
        yield "link", partial(learn_link, basis)
        yield _TREES, partial(learn_trees, seed)


def _blend(first: Entry, second: Entry) -> Entry:
    """The weighted mean of two entries that has the least error out of fold."""
    gap = first.residuals - second.residuals
    share = float(np.clip(gap @ first.residuals / (gap @ gap + 1e-300), 0, 0.6))
    return Entry(
        f"{first.name} + {second.name}",
        partial(_mixed, first.function, second.function, share),
        first.y,
        first.out_of_fold + share * gap,
        (1 - share) * first.fresh + share * second.fresh,
    )


def _mixed(first: Function, second: Function, share: float, X: Floats) -> Floats:
    return (1 - share) * first(X) + share * second(X)
