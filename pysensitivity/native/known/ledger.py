"""The outputs of a design that arrive in batches, each run by its number."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.types import Bools, Floats, Ints
from ...errors import listing

_ROUNDING = 1e-12  # A value that went through a spreadsheet keeps 15 digits.


@dataclass(frozen=True, eq=False)
class Ledger:
    """`y` (runs, outputs) is NaN for a run that has not `returned`, or that has failed."""

    y: Floats
    returned: Bools
    outputs: list[str]

    @classmethod
    def empty(cls) -> "Ledger":
        return cls(np.empty((0, 0)), np.empty(0, bool), [])

    @property
    def lacking(self) -> Ints:
        """The rows that still need an output."""
        return np.flatnonzero(~self.returned | np.isnan(self.y).any(axis=1))

    def updated(self, runs: int, told: Floats | None, labels: pd.Index | None) -> "Ledger":
        """The same for a design that now has `runs`, and was `told` its first outputs at once."""
        outputs, count = self.outputs, len(self.y)
        if told is not None and (labels is not None or len(outputs) != 1):
            outputs = ["y"] if labels is None else list(map(str, labels))
        y, returned = np.full((runs, len(outputs)), np.nan), np.zeros(runs, bool)
        if outputs == self.outputs:
            y[:count], returned[:count] = self.y, self.returned
        if told is not None:
            told, returned[: len(told)] = told.reshape(len(told), -1), True
            np.copyto(y[: len(told)], told, where=np.isfinite(told))
        return Ledger(y, returned, outputs)

    def without(self, batch: pd.DataFrame) -> "Ledger":
        """Forget the runs of a batch, and the outputs that it lacks, for it to replace them."""
        kept = [j for j, name in enumerate(self.outputs) if name in batch]
        y = self.y[:, kept]
        y[batch.index - 1] = np.nan
        return Ledger(y, self.returned, [self.outputs[j] for j in kept]) if kept else self

    def with_batch(self, batch: pd.DataFrame, source: str) -> "Ledger":
        """Add outputs, which are indexed by their runs' numbers from 1. A run may come again."""
        outputs = self.outputs or list(batch.columns)
        if set(batch.columns) != set(outputs):
            raise ValueError(
                f"{source} has the outputs {listing(batch.columns)}, but the study has "
                f"{listing(outputs)}. Every batch must have the same. To keep fewer from now on, "
                "name those with --output, and pass --replace. Nothing was saved."
            )
        y = self.y.copy() if self.outputs else np.full((len(self.y), len(outputs)), np.nan)
        returned = self.returned.copy()
        for run, values in zip(batch.index, batch[outputs].to_numpy(float), strict=True):
            before, good = y[run - 1], np.isfinite(values)
            if (
                other := np.flatnonzero(good & (abs(before - values) > _ROUNDING * abs(before)))
            ).size:
                raise ValueError(
                    f"Run {run} is told twice, with two values of {outputs[other[0]]!r}: "
                    f"{float(before[other[0]])!r}, and in {source} {float(values[other[0]])!r}. "
                    "Check that its number is right, and that the file is of this study. If the "
                    "new value is the right one, pass --replace. Nothing was saved."
                )
            np.copyto(before, values, where=good & np.isnan(before))
            returned[run - 1] = True
        return Ledger(y, returned, outputs)
