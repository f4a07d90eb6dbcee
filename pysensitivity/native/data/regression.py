"""The default for a sample: each element is the mean squared residual of a regression."""

from dataclasses import replace
from functools import partial, reduce
from itertools import islice, pairwise, product

import numpy as np
import pandas as pd

from ...core.elements import Elements, Fit
from ...core.fitting.basis import DiscreteLaw, choose_basis
from ...core.fitting.folds import FoldResult, Rows, fit_fold
from ...core.fitting.leftovers import missed_structure, nearest_rows
from ...core.fitting.subset_fits import Totals
from ...core.grids import is_full_grid, level_codes
from ...core.parallel import default_threads, share_out
from ...core.types import Floats, Ints
from ...errors import listing, warn
from ...validation import diagnostics
from ...views.progress import progress_bar
from ..factorial import factorial_codes
from ..many_outputs import side_by_side
from ..method import Method
from ..remarks import shares
from ..subset_tables import choose_subsets, from_totals, lists_subsets, principal_components
from .estimator import Found, Observed, Sample, SampleEstimator
from .structure import distinct_rows, find_clusters

_LEAST_ROWS = 20
_FEW_ROWS = 50
_REPLICATES = 128
_FOUR_FOLDS_UP_TO = 1 << 16
_ROWS_IN_BLOCK = 100_000
_MOST_LEVELS = 10  # A numeric column with more is not taken for a factor of a factorial.
_OWN_FITS_UP_TO = 16  # More outputs than this share their terms.
_LARGE_MISFIT = 0.05
# Squared residuals are skewed, so Student's interval for a mean of n of them is too short by a
# share of about skewness² / n (Edgeworth's expansion). The square of a normal has skewness² = 8,
# and most residuals have more.
_SQUARED_SKEWNESS = 16


class Regression(SampleEstimator):
    name = "regression"
    takes = ("categorical",)

    def check(self, sample: Sample) -> None:
        n = len(sample.table.values)
        if n < _LEAST_ROWS and factorial_codes(sample.table.values, np.zeros((n, 1))) is None:
            raise ValueError(_too_few(f"X has too few rows: {n}."))

    def estimate(self, sample: Sample, observed: Observed) -> Found:
        table, centred = sample.table, observed.centred
        diagnostics.warn_of_sample(
            table, sample.distinct, observed.outputs.values, neighbours=False
        )
        levelled = sample.categorical | (sample.distinct <= _MOST_LEVELS)
        if levelled.all() and (codes := factorial_codes(table.values, centred.y)) is not None:
            return Found.of_factorial(codes, sample.players, centred)
        order, rows, evidence, notes = _arrange(sample, centred.y)
        outputs = np.flatnonzero(centred.varying)
        y = np.ascontiguousarray(centred.y[np.ix_(order, outputs)].T)
        found = _estimates(
            sample, rows, y - y.mean(axis=1, keepdims=True), outputs, len(centred.varying)
        )
        found = found.with_errors_times(1 + _SQUARED_SKEWNESS / evidence)
        assert found.fit is not None
        notes += _judge(found.fit, sample.options.noise, outputs)
        p = sample.players.count
        aggregation = "subset" if lists_subsets(p, len(outputs)) else "permutation"
        return Found(Method(self.name, aggregation, p), replace(found, notes=notes))


def _too_few(cause: str) -> str:
    return (
        f"{cause} A regression and its errors need at least {_LEAST_ROWS}. Add rows, or if you "
        "know the distribution of the inputs, pass it as inputs."
    )


def _arrange(sample: Sample, y: Floats) -> tuple[Ints, Rows, int, list[str]]:
    """Deal the rows out to blocks and replicates at random.

    Returns their order, the rows in that order, the count of independent ones, and any notes.
    """
    values, names, notes = sample.table.values.copy(), sample.table.names, []
    for j in np.flatnonzero(sample.categorical):  # How a label is spelt must change no result.
        values[:, j] = pd.factorize(values[:, j])[0]
    kept = distinct_rows(values, y, sample.distinct)
    if kept is None:
        kept = np.arange(len(values))
    else:
        notes.append(f"Copies of a row count once, which leaves {len(kept):,} rows.")
    clusters = find_clusters(values[kept], sample.distinct, sample.categorical)
    count = int(clusters.of_row.max()) + 1
    if len(kept) < _LEAST_ROWS:
        raise ValueError(_too_few(f"X has too few distinct rows: {len(kept)}."))
    if clusters.shared:
        shared = listing(names[j] for j in clusters.shared)
        notes.append(
            f"Rows share values of {shared}, so the intervals rest on {count:,} sets of rows."
        )
        nested = [j for j in clusters.shared if sample.distinct[j] <= count]
        if len(nested) == len(clusters.shared) and _is_crossed(values[kept], clusters.of_row):
            warn(
                f"X is crossed: each of {count:,} values of {shared} comes with every value of "
                f"some other column. So it has the evidence of {count:,} rows, not {len(kept):,}. "
                "The intervals allow for that; to narrow them, add such values."
            )
    if clusters.crossed:
        warn(
            f"X is crossed: the values of {listing(names[j] for j in clusters.crossed)} recur in "
            "many otherwise different rows. The effects are those of these very values, and the "
            "intervals leave out how they would change with others. Draw each row afresh."
        )
    if count < _FEW_ROWS:
        warn(
            f"X has only {count} independent rows, which show little beyond linear effects, and "
            "the intervals may be too narrow. Add rows."
        )
    folds = 4 if len(kept) <= _FOUR_FOLDS_UP_TO else 2
    replicates = min(_REPLICATES, count)
    blocks = min(-(-len(kept) // _ROWS_IN_BLOCK), max(count // replicates, 1))
    turn, replicate = np.divmod(sample.rng.permutation(count)[clusters.of_row], replicates)
    order = np.lexsort((replicate, turn % blocks))
    ends = np.cumsum([0, *np.bincount(turn % blocks)]).tolist()
    spans = [slice(start, end) for start, end in pairwise(ends)]
    rows = Rows(
        values[kept[order]], spans, clusters.of_row[order], replicate[order], replicates, folds
    )
    return kept[order], rows, count, notes


def _is_crossed(values: Floats, cluster: Ints) -> bool:
    """Whether some column takes the same several values in every cluster."""
    return any(x.any() and is_full_grid(np.array([cluster, x])) for x in level_codes(values))


def _estimates(sample: Sample, rows: Rows, y: Floats, outputs: Ints, total: int) -> Elements:
    """The estimates for `y` (outputs, rows), which are the `outputs` of `total` in all."""
    from threadpoolctl import threadpool_limits

    first = rows.X[rows.blocks[0]]
    batches = [[k] for k in range(len(y))] if len(y) <= _OWN_FITS_UP_TO else [list(range(len(y)))]
    subsets = choose_subsets(sample.players.count, len(rows.X), len(y), sample.rng)
    counts, found = np.bincount(rows.replicate), []
    with (
        threadpool_limits(1),
        progress_bar(len(batches) * rows.folds, "fits", sample.workers.progress) as bar,
    ):
        basis = choose_basis(
            list(map(DiscreteLaw.of_sample, first.T)), sample.categorical, len(first)
        )
        pairs = [(y[batch], principal_components(y[batch][:, rows.blocks[0]])) for batch in batches]
        tasks = ((*pair, fold) for pair, fold in product(pairs, range(rows.folds)))
        work = partial(fit_fold, rows, basis, sample.players, subsets)
        threads = min(default_threads(), len(batches) * rows.folds, 8)
        results = share_out(work, tasks, sample.workers.n_jobs, threads)
        for batch in batches:
            folds = []
            for result in islice(results, rows.folds):
                folds.append(result)
                bar.update(1)
            estimates = from_totals(reduce(Totals.plus, (fold.totals for fold in folds)), counts)
            fit = _fit(sample, rows, estimates, folds)
            found.append((outputs[batch], replace(estimates, fit=fit)))
        next(results, None)  # This lets the workers go.
    return side_by_side(iter(found), total)


def _fit(sample: Sample, rows: Rows, estimates: Elements, folds: list[FoldResult]) -> Fit:
    n, variance = len(rows.X), estimates.variance[0]
    # On noisy data, the many terms that subsets need only add error to a prediction of y itself.
    misfit = np.sum([fold.missed for fold in folds], axis=0).min(axis=0) / n / variance
    if sample.options.noise:
        weights = (estimates.parts[:, 0] / variance).sum(axis=1)[sample.players.of_column]
        neighbours = nearest_rows(rows.X[rows.blocks[0]], weights)
        residuals = np.sum([fold.residuals for fold in folds], axis=0)
        missed = np.array([missed_structure(own, neighbours) for own in residuals])
        allowance = missed / (missed + np.maximum(estimates.shared[0], 1e-300))
    else:
        # A share that is small beside the sampling error moves no interval noticeably.
        allowance = np.clip(estimates.table[0, 0] / variance - 0.5 / np.sqrt(n), 0, 1)
    linked = sum(fold.linked for fold in folds) > len(folds) / 2
    return Fit(misfit, allowance, ["expansion and link" if linked else "expansion"] * len(variance))


def _judge(fit: Fit, noise: bool, outputs: Ints) -> list[str]:
    """Warn of a poor fit, and say how far the intervals can be trusted."""
    misfit, allowance = fit.misfit[outputs], fit.allowance[outputs]
    if not noise and (misfit > _LARGE_MISFIT).any():
        explained = shares(100 * np.maximum(1 - misfit, 0), "{:.0f}%")
        warn(
            f"X explains only about {explained} of the variance of y in the regression. Either y "
            "has noise: then pass noise=True. Or it is a function that is hard to fit, such as one "
            "with jumps: then add rows. The effects share what was explained, and the intervals "
            "are widened for the rest, but may still miss the truth."
        )
    elif noise and (allowance > _LARGE_MISFIT).any():
        warn(
            "The regression missed part of what X explains: neighbouring rows have similar "
            "residuals. y may have jumps or fine detail, or the rows may not be independent. The "
            "intervals are widened, but may still miss the truth. Add rows."
        )
    if (allowance > 0).any():
        return ["The intervals hold the sampling error, and are widened for what the fit missed."]
    if noise:
        return ["The intervals hold the sampling error, and take what the fit missed for noise."]
    return ["The intervals hold the sampling error, beside which the fit's error is small."]
