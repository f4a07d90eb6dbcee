"""Reading new rows as the regression read its table, so that its fit can predict them."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...core.types import Floats
from ...errors import listing
from ...validation.columns import as_days, encode, is_time, refuse_missing
from ..prediction import named_columns
from .estimator import Sample


@dataclass(frozen=True, eq=False)
class TableColumns:
    """`labels` has those of each categorical column, in the order of their codes.

    `gappy` names the columns of numbers that had missing cells, which the fit can therefore take.
    """

    names: list[str]
    labels: dict[str, list[str | None]]
    gappy: list[str]

    @classmethod
    def of(cls, sample: Sample) -> "TableColumns":
        table, labels = sample.table, {}
        for j in np.flatnonzero(sample.categorical):
            first = np.sort(np.unique(table.values[:, j], return_index=True)[1])
            labels[table.names[j]] = _keys(table.frame.iloc[first, j])
        return cls(table.names, labels, table.pick(np.isnan(table.values.sum(axis=0))))

    def __call__(self, X: Any) -> Floats:
        frame = named_columns(X, self.names)
        return np.column_stack(
            [self._column(x, frame.iloc[:, j]) for j, x in enumerate(self.names)]
        )

    def _column(self, name: str, series: pd.Series) -> Floats:
        where = f"Column {name!r} of X"
        if name in self.labels:
            codes, keys = {key: k for k, key in enumerate(self.labels[name])}, _keys(series)
            if unknown := [key for key in dict.fromkeys(keys) if key not in codes]:
                raise ValueError(
                    f"{where} has labels that the fit has never seen: {listing(unknown)}. It knows "
                    f"{listing(codes)}."
                )
            return np.array([codes[key] for key in keys], np.float64)
        values, kind = encode(as_days(series) if is_time(series) else series, where)
        if kind not in ("real", "boolean"):
            raise ValueError(f"{where} holds labels, but the fit took it for numbers.")
        refuse_missing(
            np.where(np.isnan(values) & (name in self.gappy), 0, values)[:, None], "X", [name]
        )
        return values


def _keys(series: pd.Series) -> list[str | None]:
    """Labels as text that a file can hold. The numbers 1 and 1.0 are one label."""

    def key(label: Any) -> str | None:
        if pd.isna(label) is True:
            return None
        whole = isinstance(label, Real) and float(label).is_integer()
        return str(int(label) if whole else label)

    return list(map(key, series.tolist()))
