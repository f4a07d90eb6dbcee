"""Importance sampling of a rare event of standard normal variables.

The proposal is a mixture of normal laws, found by the cross-entropy method (Rubinstein and Kroese,
2004). Its components keep the variance 1, as narrower ones can give weights of infinite variance.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .types import Floats, Ints

# These are usual sizes for the method. They set its cost, and cannot bias an estimate.
_DRAWS, _ELITE, _COMPONENTS, _MOST_LEVELS = 8192, 0.1, 12, 14
# A defensive component, twice as wide as the law itself, finds parts of the event that were missed.
_WIDE_SHARE, _WIDE_SCALE = 0.1, 2.0


@dataclass(frozen=True, eq=False)
class Mixture:
    """Normal laws around some `centres`, in these `shares`, and the defensive component."""

    centres: Floats
    shares: Floats

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats, Ints]:
        """Points, their likelihood ratios, and their components, of which 0 is the wide one."""
        d, shares = self.centres.shape[1], (1 - _WIDE_SHARE) * self.shares
        components = rng.choice(1 + len(shares), n, p=np.append(_WIDE_SHARE, shares))
        z = rng.standard_normal((n, d)) + np.vstack([np.zeros(d), self.centres])[components]
        z[components == 0] *= _WIDE_SCALE
        wide = np.square(z).sum(axis=1) * (1 - _WIDE_SCALE**-2) / 2 - d * np.log(_WIDE_SCALE)
        shifted = z @ self.centres.T - np.square(self.centres).sum(axis=1) / 2
        ratios = np.exp(np.minimum(shifted, 600)) @ shares
        return z, 1 / (ratios + _WIDE_SHARE * np.exp(np.minimum(wide, 600))), components


def cross_entropy(margin: Callable[[Floats], Floats], d: int, rng: np.random.Generator) -> Mixture:
    """A proposal for the event `margin(z)` > 0, or if that is out of reach, for the nearest level.

    Each round aims at the level that a tenth of its draws pass, until that level is the event.
    """
    mixture, arrivals = Mixture(np.zeros((1, d)), np.ones(1)), 0
    for _ in range(_MOST_LEVELS):
        z, weights, components = mixture.draw(_DRAWS, rng)
        margins = margin(z)
        level = min(float(np.quantile(margins[components > 0], 1 - _ELITE, method="lower")), 0)
        # On a plateau, only the draws beyond it make progress.
        elite = margins > level if (margins > level).any() else margins >= level
        mixture = _k_means(z[elite], weights[elite], rng)
        if (arrivals := arrivals + (level == 0)) == 2:
            break
    return mixture


def _k_means(z: Floats, weights: Floats, rng: np.random.Generator) -> Mixture:
    """A few of Lloyd's steps, for weighted points."""
    weights = weights / weights.sum()
    roots = np.sqrt(weights)  # These seed a minor part of the event too.
    centres = z[rng.choice(len(z), _COMPONENTS, p=roots / roots.sum())]
    for _ in range(4):
        nearest = np.argmax(z @ centres.T - np.square(centres).sum(axis=1) / 2, axis=1)
        members = (nearest == np.unique(nearest)[:, None]) * (weights + 1e-300)
        shares = members.sum(axis=1)
        centres = members @ z / shares[:, None]
    return Mixture(centres, (shares + 0.1 / len(shares)) / (shares.sum() + 0.1))


def resample(chances: Floats, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Systematic resampling of `count` places from each row of `chances`, and their weights.

    The weighted mean of any values at those places is unbiased for the mean of the row's values,
    if they are 0 wherever the chance is.
    """
    rows, n = chances.shape
    totals = chances.sum(axis=1, keepdims=True)
    ends = np.cumsum(np.where(totals > 0, chances / np.where(totals > 0, totals, 1), 1 / n), axis=1)
    turns = np.arange(rows)[:, None]
    marks = (np.arange(count) + rng.random((rows, 1))) / count
    places = np.searchsorted((ends + turns).ravel(), marks + turns) - n * turns
    chosen = np.take_along_axis(chances, places := np.clip(places, 0, n - 1), 1)
    return places, np.where(chosen > 0, totals / n / np.where(chosen > 0, chosen, 1), 0)
