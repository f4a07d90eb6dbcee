"""The emulator where inputs can only be sampled: which draws to run, and regression on the rest."""

import numpy as np

from ...core.elements import Elements
from ...core.fitting.learners import Function
from ...core.fitting.rows import Rows
from ...core.players import Players
from ...core.types import Floats
from ...validation.running import Workers
from ..data.regression import regress
from ..data.structure import merge_copies


class TableDesign:
    """A `CheapDesign` that has only draws `X` of the inputs, and no conditional law."""

    def __init__(self, X: Floats, players: Players, rng: np.random.Generator) -> None:
        self._X, self._players, self._seed = X, players, int(rng.integers(2**53))

    def outputs(self, *functions: Function) -> Floats:
        y = np.column_stack([function(self._X) for function in functions])
        return y - y.mean(axis=0)

    def elements(self, y: Floats, control: Floats | None = None) -> Elements:
        rows, labels = merge_copies(Rows.plain(self._X, y.T)), np.zeros(self._X.shape[1], bool)
        rng = np.random.default_rng(self._seed)  # The control meets the same folds.
        elements = regress(rows, labels, self._players, False, rng, Workers(None, False))
        if control is not None:
            elements.parts[:] -= self.elements(control).parts
        return elements
