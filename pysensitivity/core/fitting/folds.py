"""One fold of the regression variant: the squared residuals of the regression on every subset.

Those of the training rows are too small by as much as those of the other rows are too large, so a
weighted mean of the two has almost no bias.
"""

from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ..players import Players
from ..types import Bools, Floats, Ints
from .basis import Basis, Term
from .expansion import select_expansion
from .linear import LinearFit
from .links import BrokenLines, Link, fit_link
from .subset_fits import Regressions, Subsets, Totals
from .subset_terms import subset_terms

_NEGLIGIBLE = 0.02  # A misfit of this many rows' worth of variance is lost in the sampling error.
_CLOSE_FIT = 2e-3  # An expansion that leaves less of the variance has no need of a link.


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows `X`, in `blocks` that are fitted apart, and the `replicate` that each row is in.

    Within a block, the rows are sorted by replicate. A replicate's number modulo `folds` is its
    fold. The rows of a `cluster` are not independent, and lie in one replicate.
    """

    X: Floats
    blocks: list[slice]
    cluster: Ints
    replicate: Ints
    replicates: int
    folds: int


class FoldResult(NamedTuple):
    """`totals` has this fold's part of the squared residuals, which all the folds add up to.

    `missed` (2, outputs) has the squared residuals in the fold's own rows, of the fit on all the
    terms and of that on the output's own terms. `residuals` (outputs, rows) has those of the first
    fit in the first block, and 0 in its other rows.
    """

    totals: Totals
    missed: Floats
    residuals: Floats
    linked: bool


class _Chosen(NamedTuple):
    """`for_subsets` marks the `terms` that only the regressions on subsets asked for."""

    basis: Basis
    terms: list[Term]
    for_subsets: Bools
    link: Link | None


class _Training(NamedTuple):
    """The rows that choose the terms. With clusters, `one_each` has a row of each."""

    X: Floats
    targets: Floats
    one_each: Ints | None

    @classmethod
    def of(cls, X: Floats, targets: Floats, cluster: Ints) -> "_Training":
        """Equal rows of a cluster become one, since a term would gain by chance in each of them."""
        if len(np.unique(cluster)) == len(X):
            return cls(X, targets, None)
        _, first, place = np.unique(X, axis=0, return_index=True, return_inverse=True)
        sums = np.array([np.bincount(place.ravel(), own) for own in targets], float)
        means = sums / np.bincount(place.ravel())
        turn = np.random.default_rng(0).permutation(len(first))
        one_each = np.unique(cluster[first[turn]], return_index=True)[1]
        return cls(X[first[turn]], means[:, turn], one_each)


def fit_fold(
    rows: Rows,
    basis: Basis,
    players: Players,
    subsets: Subsets,
    task: tuple[Floats, Floats, int],
) -> FoldResult:
    """`task` has the outputs, the targets that choose their terms, and the fold's number."""
    y, targets, fold = task
    with threadpool_limits(1):  # The number of threads would change the rounding.
        training = np.flatnonzero(rows.replicate[rows.blocks[0]] % rows.folds != fold)
        seen = _Training.of(rows.X[training], targets[:, training], rows.cluster[training])
        chosen = _choose(basis, seen, players, len(y) == 1)
        supports = players.holding(chosen.basis.supports(chosen.terms))
        totals, residuals, missed = [], [], np.zeros((2, len(y)))
        for span in rows.blocks:
            block = _Block(rows, span, fold, chosen, y)
            totals.append(block.totals(subsets, supports))
            residuals.append(block.held_out_residuals(chosen.for_subsets))
            missed += np.square(residuals[-1]).sum(axis=2)
    return FoldResult(reduce(Totals.plus, totals), missed, residuals[0][0], chosen.link is not None)


def _choose(basis: Basis, seen: _Training, players: Players, linkable: bool) -> _Chosen:
    X, targets, one_each = seen
    terms, own, link = dict[Term, None](), set[Term](), None
    for target in targets:
        selected = select_expansion(basis, X, target, _NEGLIGIBLE / len(X))
        # What a subset leaves unexplained is alike within a cluster, and so is evidence only once.
        thinned, y = (selected, target) if one_each is None else selected.on_rows(one_each)
        terms |= dict.fromkeys(subset_terms(thinned, y, players))
        own |= set(selected.terms)
        fit, basis = selected.fit, selected.selector.basis
        if linkable and fit.squares > _CLOSE_FIT * (target @ target):
            link = fit_link(basis, X, target)
        if link is not None:
            both = LinearFit(np.vstack([fit.terms, link(X)]), target)
            link = link if both.deviance(link.price) < fit.deviance(0) else None
    most = len(terms) if len(targets) == 1 else max(len(X) // 3, 1)
    linked = link.index.terms if link else []
    kept, own = list(dict.fromkeys([*list(terms)[:most], *linked])), own.union(linked)
    return _Chosen(basis, kept, np.array([term not in own for term in kept]), link)


class _Block:
    """The regressions of one fold on one block of rows."""

    def __init__(self, rows: Rows, span: slice, fold: int, chosen: _Chosen, y: Floats) -> None:
        replicate, self._folds, self._link = rows.replicate[span], rows.folds, chosen.link
        self._terms = chosen.basis.terms_at(chosen.terms, rows.X[span])
        self._training = np.flatnonzero(replicate % rows.folds != fold)
        self._seen = self._terms[:, self._training]
        self._y, self._cross = y[:, span], y[:, span][:, self._training] @ self._seen.T
        self._bounds = np.column_stack([y.min(axis=1), y.max(axis=1)])
        self._present, self._starts = np.unique(replicate, return_index=True)
        self._held_out = np.arange(rows.replicates) % rows.folds == fold
        if self._link is not None:
            self._index_cross = self._seen @ self._link.index(rows.X[span][self._training])

    def totals(self, subsets: Subsets, supports: Bools) -> Totals:
        return subsets.totals(self._seen, supports, self._terms.shape[1], self._squares)

    def held_out_residuals(self, optional: Bools) -> Floats:
        """The residuals (2, outputs, rows) with the `optional` terms, and without them."""
        found = np.empty((2, *self._y.shape))
        both = Subsets(np.array([[True], [False]]), np.empty((0, 1), np.int64))
        both.totals(self._seen, optional[:, None], 1, partial(self._keep_residuals, found))
        found[..., self._training] = 0
        return found

    def _keep_residuals(self, found: Floats, regressions: Regressions) -> Floats:
        for output in range(len(self._y)):
            found[:, output] = self._residuals(regressions, output)
        return np.zeros((2, 1, 1))

    def _squares(self, regressions: Regressions) -> Floats:
        sums = np.zeros((len(regressions.sizes), len(self._held_out), len(self._y)))
        for output in range(len(self._y)):
            residuals = self._residuals(regressions, output)
            squares = np.square(residuals, out=residuals)
            sums[:, self._present, output] = np.add.reduceat(squares, self._starts, axis=1)
        # With k terms and n rows, the two kinds of square expect σ²ρ and σ²/ρ, for ρ = 1 − k/n.
        rho = np.maximum(1 - regressions.sizes / len(self._training), 0.1)[:, None]
        weights = np.where(self._held_out, rho, 1 / (self._folds - 1)) / (1 + rho)
        return sums * weights[..., None]

    def _residuals(self, regressions: Regressions, output: int) -> Floats:
        y = self._y[output]
        fitted = regressions.solve(self._cross[output]) @ self._terms
        if self._link is not None:
            fitted += self._through_link(regressions, self._link, y - fitted, y)
        # No conditional mean lies outside the range of y, and a fit that does has exploded.
        np.clip(fitted, *self._bounds[output], out=fitted)
        return np.subtract(y, fitted, out=fitted)

    def _through_link(
        self, regressions: Regressions, link: Link, left: Floats, y: Floats
    ) -> Floats:
        """What one more term adds: a function of the subset's own best guess of the index."""
        training = self._training
        lines = BrokenLines(link.knots, regressions.solve(self._index_cross) @ self._terms)
        term = lines.at(lines.fit(training, y[training]))
        term -= regressions.solve(term[:, training] @ self._seen.T) @ self._terms
        seen = term[:, training]
        norms = np.einsum("ij,ij->i", seen, seen) + 1e-9 * (y @ y)
        return term * (np.einsum("ij,ij->i", seen, left[:, training]) / norms)[:, None]
