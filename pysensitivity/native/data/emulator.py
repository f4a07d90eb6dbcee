"""The emulator on runs that exist already."""

from itertools import combinations

import numpy as np

from ...core.types import Floats
from ...errors import listing, warn
from ..known.emulation import LEAST_RUNS, Emulation
from ..known.emulator import emulator_method
from ..known.input_space import InputSpace
from .estimator import Found, Observed, Sample, SampleEstimator

_CHANCE = 1e-3  # Sound rows get a warning with this probability.
_LEAST_GAP = 0.05  # A smaller gap between distributions or correlations does the fit no harm.


class EmulatorOfRuns(SampleEstimator):
    name = "emulator"
    takes = ("inputs", "surrogate")

    def check(self, sample: Sample) -> None:
        if sample.inputs is None:
            raise TypeError(
                "The emulator needs inputs, the distribution from which the rows were drawn. Pass "
                "it, or leave out variant, estimator and surrogate to analyse the sample alone."
            )
        if labels := sample.table.pick(sample.table.of_kind("text", "factor")):
            raise ValueError(
                f"The columns {listing(labels)} of X hold labels, but inputs draws numbers. "
                "Replace each label by the number that inputs draws for it."
            )

    def estimate(self, sample: Sample, observed: Observed) -> Found:
        assert sample.inputs is not None
        X, centred, rng = sample.table.values, observed.centred, sample.rng
        space = InputSpace(sample.inputs, int(rng.integers(2**53)))
        # A copy of a run in another fold would make any fit look perfect.
        rows = np.unique(np.hstack([X, centred.y[:, :8]]), axis=0, return_index=True)[1]
        rows = rng.permutation(len(X) if sample.options.noise else rows)
        if len(rows) < min(LEAST_RUNS, LEAST_RUNS if sample.options.noise else space.combinations):
            raise ValueError(
                f"X has too few distinct rows: {len(rows)}. Fitting and testing an emulator takes "
                f"at least {LEAST_RUNS}. Add runs."
            )
        if len(rows) < space.combinations or sample.options.noise:
            _warn_if_unlike(X, space.fresh, sample.table.names)
        task = Emulation(
            X=X[rows],
            centred=centred._replace(y=centred.y[rows]),
            space=space,
            players=sample.players,
            regressor=sample.regressor,
            noise=sample.options.noise,
            progress=sample.workers.progress,
            rng=rng,
        )
        return Found(emulator_method(sample.players.count), task.estimates())


def _warn_if_unlike(X: Floats, draws: Floats, names: list[str]) -> None:
    """Compare each column's distribution, and each pair's rank correlation, with fresh `draws`."""
    from scipy.stats import norm, rankdata

    d, variance = len(names), 1 / len(X) + 1 / len(draws)
    # This is the bound of Dvoretzky, Kiefer and Wolfowitz on the gap between two distributions.
    bound = max(np.sqrt(variance * np.log(4 * d / _CHANCE) / 2), _LEAST_GAP)
    odd = [name for name, x, own in zip(names, X.T, draws.T, strict=True) if _gap(x, own) > bound]
    cause = f"the values of {listing(odd)} have another distribution"
    if not odd:
        ranks = [rankdata(rows, axis=0) - (len(rows) + 1) / 2 for rows in (X, draws)]
        ours, theirs = (own / (np.linalg.norm(own, axis=0) + 1e-300) for own in ranks)
        gaps = np.abs(ours.T @ ours - theirs.T @ theirs)
        bound = max(np.sqrt(variance) * norm.isf(_CHANCE / 2 / d**2), _LEAST_GAP)
        odd = [
            f"{names[j]!r} with {names[k]!r}"
            for j, k in combinations(range(d), 2)
            if gaps[j, k] > bound
        ]
        cause = f"the correlation of {', '.join(odd[:3])} differs"
    if odd:
        warn(
            f"The rows of X do not look like draws from inputs: {cause}. The effects are those for "
            "inputs, so the emulator must guess where rows are lacking, and the intervals may be "
            "too narrow. Check the order and units of the columns, or add runs there."
        )


def _gap(first: Floats, second: Floats) -> float:
    """The largest difference between the distribution functions of two samples."""
    places = np.concatenate([first, second])
    shares = [np.searchsorted(np.sort(x), places, side="right") / len(x) for x in (first, second)]
    return float(np.abs(shares[0] - shares[1]).max())
