"""Where further runs teach most about an event."""

import numpy as np

from ...core.events import Event
from ...core.subsets import row_keys
from ...core.types import Bools, Floats
from ..method import even_split
from .boundary import Boundary, fit_boundary
from .fitting import Training

_CANDIDATES = 640  # The work for each run grows as their square.


def place_runs(
    runs: Training, event: Event, taken: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Up to `count` new points. `taken` are those beside the runs: failed, or not yet told.

    The outputs share them equally. Fewer come back only if the inputs have no more points.
    """
    outputs, placed = np.flatnonzero(runs.centred.varying), taken
    for j, share in zip(outputs.tolist(), even_split(count, len(outputs)), strict=True):
        if share:
            new = _most_telling(fit_boundary(runs, j, event), placed, share, rng)
            placed = np.vstack([placed, new])
    if (lacking := count + len(taken) - len(placed)) > 0:  # Discrete inputs have few near it.
        draw = runs.space.points if runs.noise else runs.space.distinct_points
        X = draw(len(runs.X) + len(taken) + count)
        placed = np.vstack([placed, X[_untried(X, runs, placed)][:lacking]])
    return placed[len(taken) :]


def _untried(X: Floats, runs: Training, taken: Floats) -> Bools:
    """Which points are worth a run. For a random model, all are."""
    known = row_keys(np.vstack([runs.X, taken]) + 0.0)  # Adding 0 makes −0 equal to 0.
    return ~np.isin(row_keys(X + 0.0), known) | runs.noise


def _most_telling(
    boundary: Boundary, taken: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """In turn, the point that removes most of the variance at the points whose side is in doubt.

    That is the targeted criterion of Picheny et al. (2010). A process's variance does not depend
    on the outputs, so each choice can allow for those before it.
    """
    runs = boundary.runs
    proposal = boundary.proposal(rng) if runs.space.inputs.transforms else None
    X, shares = boundary.doubtful(max(_CANDIDATES, 2 * count), proposal, rng)
    new = _untried(X, runs, taken)
    X, shares = X[new], shares[new]
    covariance = boundary.posterior.covariance(boundary.points(X), boundary.points(taken))
    noise = boundary.posterior.noise**2
    weights, chosen = shares / (covariance.diagonal().clip(0) + noise), list[int]()
    for _ in range(min(count, len(X))):
        variances = covariance.diagonal().clip(0) + noise
        gains = weights @ np.square(covariance) / variances
        gains[chosen] = -1
        chosen.append(k := int(gains.argmax()))
        covariance -= np.outer(covariance[k], covariance[k] / variances[k])
    return X[chosen]
