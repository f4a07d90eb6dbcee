"""The formulas of Morris's method and of extended FAST."""

import numpy as np

from .types import Floats, Ints


def step_effects(paths: Floats, y: Floats) -> Floats:
    """Δy / Δx along `paths` (r, p + 1, p) that move one input at each step.

    `y` is (r, p + 1, outputs), and the effects are (r, p, outputs).
    """
    steps = np.diff(paths, axis=1)
    when = np.abs(steps).argmax(axis=1)
    rises = np.take_along_axis(np.diff(y, axis=1), when[..., None], axis=1)
    return rises / steps.sum(axis=1)[..., None]


def simplex_effects(simplexes: Floats, y: Floats) -> Floats:
    """The slopes of the plane through each simplex, with the shapes of `step_effects`."""
    edges, rises = simplexes[:, 1:] - simplexes[:, :1], y[:, 1:] - y[:, :1]
    return np.linalg.solve(edges, rises).astype(np.float64, copy=False)


def regular_simplex(p: int, edge: float) -> Floats:
    """The p + 1 vertices, as rows, of a regular simplex about the origin."""
    j = np.arange(1, p + 1)
    vertex = np.arange(p + 1)[:, None]
    return edge / np.sqrt(2 * j * (j + 1)) * np.select([vertex < j, vertex == j], [-1, j], 0)


def search_curve(frequencies: Ints, s: Floats) -> Floats:
    """A triangle wave on [0, 1] for each frequency, at the angles `s`: shape (len(s), p)."""
    return 0.5 + 1 / np.pi * np.arcsin(np.sin(np.outer(s, frequencies)))


def power_spectrum(y: Floats) -> Floats:
    """The variance of each row of `y` at the frequencies 1 ... ⌊n/2⌋ − 1."""
    n = y.shape[-1]
    # Subtracting a constant changes only the frequency 0, and saves the others' precision.
    return 2 * np.square(np.abs(np.fft.rfft(y - y[..., :1])[..., 1 : n // 2]) / n)
