"""The default for a sample: each element is the mean squared residual of a regression."""

from dataclasses import replace
from functools import partial, reduce
from itertools import islice, product

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...core.elements import Elements, Fit
from ...core.fitting.basis import DiscreteLaw, choose_basis
from ...core.fitting.folds import FoldResult, Folds, fit_fold
from ...core.fitting.leftovers import missed_structure, nearest_rows
from ...core.fitting.rows import Rows
from ...core.fitting.subset_fits import Totals
from ...core.parallel import default_threads, share_out
from ...core.players import Players
from ...core.types import Bools, Floats
from ...errors import listing, warn
from ...validation import diagnostics
from ...validation.running import Workers
from ...views.progress import progress_bar
from ..factorial import factorial_codes
from ..many_outputs import side_by_side
from ..method import Method
from ..remarks import shares
from ..subset_tables import choose_subsets, from_totals, lists_subsets, principal_components
from .estimator import Answer, Observed, Sample, SampleEstimator
from .structure import find_clusters, is_crossed, merge_copies

# These are judgements of where an interval can no longer be trusted.
_LEAST_ROWS, _FEW_ROWS, _LARGE_MISFIT = 20, 50, 0.05
_MOST_LEVELS = 10  # A numeric column with more is not taken for a factor of a factorial.
_APART_UP_TO = 16  # More outputs than this share their terms, which bounds the work.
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

    def estimate(self, sample: Sample, observed: Observed) -> Answer:
        table, (outputs, centred, _) = sample.table, observed
        diagnostics.warn_of_sample(table, sample.distinct, outputs.values, neighbours=False)
        levelled = sample.categorical | (sample.distinct <= _MOST_LEVELS)
        if levelled.all() and (codes := factorial_codes(table.values, centred.y)) is not None:
            return Answer.of_factorial(codes, sample.players, centred)
        rows, notes = _read_rows(sample, centred.y)
        noise, players, p = sample.options.noise, sample.players, sample.players.count
        elements = regress(rows, sample.categorical, players, noise, sample.rng, sample.workers)
        assert elements.fit is not None
        notes += _judge(elements.fit, noise, centred.varying)
        aggregation = "subset" if lists_subsets(p, int(centred.varying.sum())) else "permutation"
        return Answer(Method(self.name, aggregation, p), replace(elements, notes=notes))


def _too_few(cause: str) -> str:
    return (
        f"{cause} A regression and its errors need at least {_LEAST_ROWS}. Add rows, or if you "
        "know the distribution of the inputs, pass it as inputs."
    )


def _read_rows(sample: Sample, y: Floats) -> tuple[Rows, list[str]]:
    """The rows with the clusters that they show, and any notes."""
    values, names, notes = sample.table.values.copy(), sample.table.names, []
    for j in np.flatnonzero(sample.categorical):  # How a label is spelt must change no result.
        values[:, j] = pd.factorize(values[:, j])[0]
    clusters = find_clusters(values, sample.distinct, sample.categorical)
    rows = merge_copies(replace(Rows.plain(values, y.T), clusters=clusters.of_row))
    count, n = int(clusters.of_row.max()) + 1, len(rows.X)
    if n < _LEAST_ROWS:
        raise ValueError(_too_few(f"X has too few distinct rows: {n}."))
    if n < len(values):
        notes.append(f"Copies of a row add to its weight, but the evidence is that of {n:,} rows.")
    if count < n:
        shared = listing(names[j] for j in clusters.shared)
        notes.append(f"Rows share values of {shared}, and count as {count:,} independent clusters.")
        nested = [j for j in clusters.shared if sample.distinct[j] <= count]
        if len(nested) == len(clusters.shared) and is_crossed(rows):
            warn(
                f"X is crossed: each of {count:,} values of {shared} comes with every value of "
                f"some other column. So it has the evidence of {count:,} rows, not {n:,}. "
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
    return rows, notes


def regress(
    rows: Rows,
    categorical: Bools,
    players: Players,
    noise: bool,
    rng: np.random.Generator,
    workers: Workers,
) -> Elements:
    """The elements of `rows`, whose outputs (outputs, rows) have a scale of about 1."""
    outputs = np.flatnonzero(np.ptp(rows.y, axis=1))
    folds = Folds.dealt(rows.with_y(rows.y - rows.mean(rows.y)[:, None]), rng)
    first, fitted = folds.rows[folds.blocks[0]], []
    batches = list(outputs[:, None]) if len(outputs) <= _APART_UP_TO else [outputs]
    subsets = choose_subsets(players.count, len(rows.X), len(outputs), rng)
    weights, fits = np.bincount(folds.replicate, folds.rows.weights), len(batches) * folds.count
    with threadpool_limits(1), progress_bar(fits, "fits", workers.progress) as bar:
        laws = [DiscreteLaw.of_sample(x, first.weights) for x in first.X.T]
        basis = choose_basis(laws, categorical, first.size)
        work = partial(fit_fold, folds, basis, players, subsets)
        pairs = [(batch, principal_components(first.y[batch])) for batch in batches]
        tasks = ((*pair, fold) for pair, fold in product(pairs, range(folds.count)))
        results = share_out(work, tasks, workers.n_jobs, min(default_threads(), fits, 8))
        for batch in batches:
            done = []
            for result in islice(results, folds.count):
                done.append(result)
                bar.update(1)
            elements = from_totals(reduce(Totals.plus, (fold.totals for fold in done)), weights)
            fit = _fit(folds, players, noise, elements, done)
            fitted.append((batch, replace(elements, fit=fit)))
        next(results, None)  # This lets the workers go.
    skew = _SQUARED_SKEWNESS * (1 + rows.companions) / rows.size
    return side_by_side(iter(fitted), len(rows.y)).with_errors_times(1 + skew)


def _fit(
    folds: Folds, players: Players, noise: bool, elements: Elements, done: list[FoldResult]
) -> Fit:
    rows, variance = folds.rows, elements.variance[0]
    # On noisy data, the many terms that subsets need only add error to a prediction of y itself.
    misfit = np.min(sum(fold.missed for fold in done), axis=0) / rows.weights.sum() / variance
    if noise:
        weights = (elements.parts[:, 0] / variance).sum(axis=1)[players.of_column]
        neighbours = nearest_rows(rows.X[folds.blocks[0]], weights)
        residuals = np.sum([fold.residuals for fold in done], axis=0)
        missed = np.array([missed_structure(output, neighbours) for output in residuals])
        allowance = missed / (missed + np.maximum(elements.shared[0], 1e-300))
    else:
        # A share that is small beside the sampling error moves no interval noticeably.
        allowance = np.clip(elements.table[0, 0] / variance - 0.5 / np.sqrt(rows.size), 0, 1)
    linked = sum(fold.linked for fold in done) > len(done) / 2
    name = "sparse regression" + " + single-index model" * linked
    return Fit(misfit, allowance, [name] * len(variance))


def _judge(fit: Fit, noise: bool, outputs: Bools) -> list[str]:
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
        return ["The intervals allow for sampling error, and for effects that the fit may lack."]
    return ["The intervals allow for sampling error."]
