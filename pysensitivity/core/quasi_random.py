"""Scrambled Sobol' points, in any number of dimensions."""

from typing import Any

import numpy as np

from .types import Floats

_HALF_CELL = 2.0**-31


class SobolPoints:
    """A stream of points in the open unit cube. Draw them in powers of two."""

    def __init__(self, width: int, rng: np.random.Generator) -> None:
        from scipy.stats.qmc import Sobol

        # SciPy has direction numbers for 21,201 dimensions. Any further ones are plain random.
        self._extra = max(width - Sobol.MAXDIM, 0)
        self._engine: Any = Sobol(width - self._extra, seed=rng)
        self._rng = rng

    def draw(self, n: int) -> Floats:
        points = self._engine.random(n)
        if self._extra:
            cells = self._rng.integers(2**30, size=(n, self._extra))
            points = np.hstack([points, cells * 2.0**-30])
        return points + _HALF_CELL  # The middle of a cell is never 0, whose quantile is infinite.
