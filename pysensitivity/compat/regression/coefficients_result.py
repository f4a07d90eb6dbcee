"""The results of `src`, `pcc` and `johnson`."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from ...core.types import Floats
from ..names import input_names
from ..objects.fields import Fields, as_count, as_number, as_table
from ..printing import format_call, format_table
from ..results import Parting
from .by_input import ByInput
from .r_fields import OTHER_DATA, as_response

_CORRELATIONS = (-1.0, 1.0)


@dataclass(repr=False, eq=False, kw_only=True)
class CoefficientsResult(ByInput):
    """The arguments, and one of the tables in `headings`. The other tables are None."""

    function: ClassVar[str]
    headings: ClassVar[dict[str, str]]

    X: Any
    y: Floats
    rank: bool
    nboot: int
    conf: float
    call: str
    names: list[str] = field(repr=False)

    partings: ClassVar[tuple[Parting, ...]] = OTHER_DATA

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        key = next((key for key in cls.headings if key in fields.items), next(iter(cls.headings)))
        table: dict[str, Any] = {key: fields.required(key, as_table)}
        rank, nboot = bool(fields.required("rank", as_count)), fields.required("nboot", as_count)
        return cls(
            X=fields.required("X", lambda X: X),
            y=fields.required("y", as_response),
            rank=rank,
            nboot=nboot,
            conf=fields.required("conf", as_number),
            call=format_call(cls.function, rank=rank, nboot=nboot),
            names=fields.required("X", input_names),
            **table,
        )

    def comparable(self) -> dict[str, Any]:
        values = np.asarray(self.X, dtype=np.float64).reshape(len(self.y), -1)
        return super().comparable() | {"X": pd.DataFrame(values, columns=self.names)}

    def _key(self) -> str:
        return next(key for key in self.headings if self[key] is not None)

    def _main(self) -> tuple[str, pd.DataFrame]:
        return self._key(), self[self._key()]

    def _heading(self) -> str:
        return self.headings[self._key()]

    def __repr__(self) -> str:
        return f"\nCall:\n{self.call}\n\n{self._heading()}:\n{format_table(self._main()[1], 'NA')}"


@dataclass(repr=False, eq=False, kw_only=True)
class SrcResult(CoefficientsResult):
    """The table `SRC`, or with `rank` the table `SRRC`."""

    function = "src"
    headings: ClassVar[dict[str, str]] = {
        "SRC": "Standardized Regression Coefficients (SRC)",
        "SRRC": "Standardized Rank Regression Coefficients (SRRC)",
    }
    _span = _CORRELATIONS

    SRC: pd.DataFrame | None = None
    SRRC: pd.DataFrame | None = None


@dataclass(repr=False, eq=False, kw_only=True)
class PccResult(CoefficientsResult):
    """The table `PCC`, with `rank` `PRCC`, with `semi` `SPCC`, and with both `SPRCC`."""

    function = "pcc"
    headings: ClassVar[dict[str, str]] = {
        "PCC": "Partial Correlation Coefficients (PCC)",
        "PRCC": "Partial Rank Correlation Coefficients (PRCC)",
        "SPCC": "Semi-Partial Correlation Coefficients (SPCC)",
        "SPRCC": "Semi-Partial Rank Correlation Coefficients (SPRCC)",
    }
    _span = _CORRELATIONS

    PCC: pd.DataFrame | None = None
    PRCC: pd.DataFrame | None = None
    SPCC: pd.DataFrame | None = None
    SPRCC: pd.DataFrame | None = None


@dataclass(repr=False, eq=False, kw_only=True)
class JohnsonResult(CoefficientsResult):
    """The table `johnson`."""

    function = "johnson"
    headings: ClassVar[dict[str, str]] = {"johnson": "Johnson indices"}

    johnson: pd.DataFrame

    def _main(self) -> tuple[str, pd.DataFrame]:
        return self._heading(), self.johnson
