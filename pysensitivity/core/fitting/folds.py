"""One fold of cross-fitting: the squared residuals of the regression on every subset.

Those of the training rows are too small by as much as those of the other rows are too large, so a
weighted mean of the two has almost no bias.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ..players import Players
from ..types import Bools, Floats, Ints
from .basis import Basis, Term
from .expansion import select_expansion
from .linear import LinearFit, regular_gram
from .links import BrokenLines, Link, fit_link
from .rows import Rows
from .subset_fits import RIDGE, Listed, Regressions, Subsets, Totals
from .subset_terms import subset_terms

_NEGLIGIBLE = 0.02  # A misfit of this many rows' worth of variance is lost in the sampling error.
_CLOSE_FIT = 2e-3  # No link that was tried left less of the variance than this.
_REPLICATES = 128  # Student's quantile is then within 1% of the normal one.
_FOUR_FOLDS_UP_TO, _ROWS_IN_BLOCK = 1 << 16, 100_000  # These bound the work and the memory.


@dataclass(frozen=True, eq=False)
class Folds:
    """The `rows`, in `blocks` that are fitted apart, and the `replicate` that each row is in.

    Within a block, the rows are sorted by replicate. A replicate's number modulo `count` is its
    fold. A cluster lies in one replicate.
    """

    rows: Rows
    blocks: list[slice]
    replicate: Ints
    replicates: int
    count: int

    @classmethod
    def dealt(cls, rows: Rows, rng: np.random.Generator) -> "Folds":
        """Deal the clusters out at random."""
        clusters = np.unique(rows.clusters, return_inverse=True)[1]
        replicates = min(_REPLICATES, count := int(clusters.max()) + 1)
        blocks = min(-(-len(clusters) // _ROWS_IN_BLOCK), max(count // replicates, 1))
        turn, replicate = np.divmod(rng.permutation(count)[clusters], replicates)
        order = np.lexsort((replicate, turn % blocks))
        ends = np.cumsum([0, *np.bincount(turn % blocks)]).tolist()
        spans = [slice(*pair) for pair in pairwise(ends)]
        folds = 4 if len(order) <= _FOUR_FOLDS_UP_TO else 2
        return cls(rows[order], spans, replicate[order], replicates, folds)


class FoldResult(NamedTuple):
    """`totals` has this fold's part of the squared residuals, which all the folds add up to.

    `missed` (2, outputs) has the weighted squared residuals out of fold, of the fit on all the
    terms and of that on the output's terms alone. `residuals` (outputs, rows) has those of the
    first fit in the first block, and 0 in its other rows.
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


def fit_fold(
    folds: Folds, basis: Basis, players: Players, subsets: Subsets, task: tuple[Ints, Floats, int]
) -> FoldResult:
    """`task` has some outputs, the targets that choose their terms, and the fold's number."""
    outputs, targets, fold = task
    with threadpool_limits(1):  # The number of threads would change the rounding.
        rows, first = folds.rows.with_y(folds.rows.y[outputs]), folds.blocks[0]
        training = np.flatnonzero(folds.replicate[first] % folds.count != fold)
        chosen = _choose(basis, rows.with_y(targets)[training], players, len(outputs) == 1)
        supports = players.holding(chosen.basis.supports(chosen.terms))
        totals, residuals, missed = [], [], np.zeros((2, len(outputs)))
        for span in folds.blocks:
            block = _Block(folds, rows[span], folds.replicate[span], fold, chosen)
            totals.append(block.totals(subsets, supports))
            residuals.append(block.held_out_residuals(chosen.for_subsets))
            missed += np.square(residuals[-1]) @ rows.weights[span]
    return FoldResult(reduce(Totals.plus, totals), missed, residuals[0][0], chosen.link is not None)


def _choose(basis: Basis, rows: Rows, players: Players, linkable: bool) -> _Chosen:
    terms, needed, link = dict[Term, None](), set[Term](), None
    for target in rows.y:
        selected = select_expansion(basis, rows.with_y(target), _NEGLIGIBLE / rows.size)
        terms |= dict.fromkeys(subset_terms(selected, players))
        needed |= set(selected.terms)
        fit, basis, y = selected.fit, selected.selector.basis, target * rows.roots
        if linkable and fit.squares > _CLOSE_FIT * (y @ y):
            link = fit_link(basis, rows.X, target)
        if link is not None:
            both = LinearFit(np.vstack([fit.terms, link(rows.X) * rows.roots]), y, fit.size)
            link = link if both.deviance(link.penalty) < fit.deviance(0) else None
    most = len(terms) if len(rows.y) == 1 else max(int(rows.size) // 3, 1)
    linked = link.index.terms if link else []
    kept, needed = list(dict.fromkeys([*list(terms)[:most], *linked])), needed.union(linked)
    return _Chosen(basis, kept, np.array([term not in needed for term in kept]), link)


class _Block:
    """The regressions of one fold on one block of rows."""

    def __init__(self, folds: Folds, rows: Rows, replicate: Ints, fold: int, chosen: _Chosen):
        self._rows, self._folds, self._link = rows, folds.count, chosen.link
        self._terms = chosen.basis.terms_at(chosen.terms, rows.X)
        self._training = np.flatnonzero(replicate % folds.count != fold)
        seen = rows[self._training]
        self._size, self._roots = seen.size, seen.roots
        self._seen = self._terms[:, self._training] * seen.roots
        self._y, self._cross = rows.y, (seen.y * seen.roots) @ self._seen.T
        self._bounds = np.column_stack([rows.y.min(axis=1), rows.y.max(axis=1)])
        self._present, self._starts = np.unique(replicate, return_index=True)
        self._held_out = np.arange(folds.replicates) % folds.count == fold
        if self._link is not None:
            self._index_cross = self._seen @ (self._link.index(seen.X) * seen.roots)

    def totals(self, subsets: Subsets, supports: Bools) -> Totals:
        return subsets.totals(self._seen, supports, self._terms.shape[1], self._squares)

    def held_out_residuals(self, optional: Bools) -> Floats:
        """The residuals (2, outputs, rows) with the `optional` terms, and without them."""
        both = Listed(regular_gram(self._seen, RIDGE), np.array([optional | True, ~optional]))
        residuals = np.stack([self._residuals(both, k) for k in range(len(self._y))], axis=1)
        residuals[..., self._training] = 0
        return residuals

    def _squares(self, regressions: Regressions) -> Floats:
        sums = np.zeros((len(regressions.sizes), len(self._held_out), len(self._y)))
        for output in range(len(self._y)):
            residuals = self._residuals(regressions, output)
            squares = np.multiply(
                np.square(residuals, out=residuals), self._rows.weights, residuals
            )
            sums[:, self._present, output] = np.add.reduceat(squares, self._starts, axis=1)
        # With k terms and n rows, the two kinds of square expect σ²ρ and σ²/ρ, for ρ = 1 − k/n.
        rho = np.maximum(1 - regressions.sizes / self._size, 0.1)[:, None]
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
        """What one more term adds: a function of the subset's best guess of the index."""
        training, roots = self._training, self._roots
        lines = BrokenLines(link.knots, regressions.solve(self._index_cross) @ self._terms)
        term = lines.at(lines.fit(training, y[training]))
        term -= regressions.solve(term[:, training] * roots @ self._seen.T) @ self._terms
        seen = term[:, training] * roots
        norms = np.einsum("ij,ij->i", seen, seen) + 1e-9 * (y @ y)
        return term * (np.einsum("ij,ij->i", seen, left[:, training] * roots) / norms)[:, None]
