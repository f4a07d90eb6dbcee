"""The result of each Sobol' function: its blocks, its formula, its fields and their labels."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd

from ...core.pick_freeze import Resamples
from ...core.types import Bools, Floats
from ..bootstrap import complement
from ..names import input_names
from ..objects.fields import Fields, as_count, as_number, as_positions, as_texts
from ..printing import format_column, format_table
from . import formulas
from .formulas import Formula, Subsets, Tables, blocks, subsets_of
from .intervals import asymptotic_intervals, fisher_intervals
from .result import SobolDesign, Table


@dataclass(repr=False, eq=False, kw_only=True)
class SobolResult(SobolDesign):
    """`V` has the closed variances, `D` each subset's own part, and `S` that part's share.

    If `order` is a list of subsets, which count from 0, there is only `V`.
    """

    function = "sobol"
    order: int | list[list[int]]
    V: pd.DataFrame | None = None
    D: pd.DataFrame | None = None
    S: pd.DataFrame | None = None

    _needs_centring = True

    def _subsets(self) -> Subsets:
        if isinstance(self.order, list):
            return [tuple(u) for u in self.order]
        return subsets_of(self.X1.shape[1], *range(1, self.order + 1))

    def blocks(self) -> Bools:
        return blocks("A B_u", self._subsets(), self.X1.shape[1])

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        if isinstance(self.order, list):
            return formulas.closed_variances(y, rows)
        return formulas.sobol(y, rows, self._subsets())

    def _row_names(self) -> dict[str, list[str]]:
        inputs = input_names(self.X1)
        names = ["*".join(inputs[j] for j in u) for u in self._subsets()]
        shares = {} if isinstance(self.order, list) else {"D": names, "S": names}
        return {"V": ["global", *names], **shares}

    def _captions(self) -> dict[str, str]:
        return {"closed": "Closed index"} if isinstance(self.order, list) else {"S": "Sobol' index"}

    def _table(self, key: str, at: tuple[int, ...]) -> pd.DataFrame:
        if key != "closed":
            return super()._table(key, at)
        variances = self["V"][["original"]]
        return variances.iloc[1:] / variances.iloc[0]

    def _sections(self) -> list[str]:
        return [] if self.S is None else [f"Sobol indices\n{format_table(self.S, 'NA')}"]

    @classmethod
    def _options_from_r(cls, fields: Fields) -> dict[str, Any]:
        def as_order(x: Any) -> Any:
            return [as_positions(u).tolist() for u in x] if isinstance(x, list) else as_count(x)

        return {"order": fields.required("order", as_order)}


@dataclass(repr=False, eq=False, kw_only=True)
class FirstAndTotal(SobolDesign):
    """`S` has the first-order indices, `T` the total ones, and `V` the estimates behind both."""

    V: Table | None = None
    S: Table | None = None
    T: Table | None = None

    _estimator: ClassVar[Formula]

    def blocks(self) -> Bools:
        p = self.X1.shape[1]
        return blocks("A B A_u", subsets_of(p, 1), p)

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        return type(self)._estimator(y, rows)

    def _row_names(self) -> dict[str, list[str]]:
        names = input_names(self.X1)
        return {"V": ["global", *names, *(f"-{name}" for name in names)], "S": names, "T": names}


class Sobol2002Result(FirstAndTotal):
    """The result of `sobol2002`."""

    function, _estimator = "sobol2002", formulas.sobol2002
    _needs_centring, _before_tell = True, ""


class Sobol2007Result(FirstAndTotal):
    """The result of `sobol2007`."""

    function, _estimator = "sobol2007", formulas.sobol2007
    _needs_centring, _before_tell = True, ""


class JansenResult(FirstAndTotal):
    """The result of `soboljansen`."""

    function, _estimator = "soboljansen", formulas.jansen
    _several_outputs, _before_tell = True, "\n\n(empty)"


class MartinezResult(FirstAndTotal):
    """The result of `sobolmartinez`."""

    function, _estimator = "sobolmartinez", formulas.martinez
    _several_outputs, _skips_missing, _before_tell = True, True, "\n\n(empty)"

    def _amend(self, y: Floats, tables: dict[str, Any]) -> None:
        if not self.nboot:
            fisher_intervals(y, tables, self.conf)


@dataclass(repr=False, eq=False, kw_only=True)
class Pooled(SobolDesign):
    """Indices from the correlation of Janon et al. `V` is the variance, with the divisor n."""

    V: float | None = None
    S: pd.DataFrame | None = None

    def _amend(self, y: Floats, tables: dict[str, Any]) -> None:
        tables["V"] = float(np.var(y[0]))

    def _numbered(self, size: int, joint: str = "") -> list[str]:
        return ["X" + joint.join(str(j + 1) for j in u) for u in subsets_of(self.X1.shape[1], size)]

    def _variance_line(self) -> str:
        return f"Model variance: {format_column([self['V']])[0]} "

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        x = super().from_r_fields(fields)
        x.V = fields.optional("V", as_number)
        return x


@dataclass(repr=False, eq=False, kw_only=True)
class EffResult(Pooled):
    """`S` has the total indices if `order` is 0, and otherwise the closed ones of that order."""

    function = "sobolEff"
    order: int

    def blocks(self) -> Bools:
        p = self.X1.shape[1]
        return blocks("A B_u" if self.order else "A A_u", subsets_of(p, self.order or 1), p)

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        return formulas.janon(y, rows)

    def _row_names(self) -> dict[str, list[str]]:
        return {"S": self._numbered(self.order or 1)}

    def _amend(self, y: Floats, tables: dict[str, Any]) -> None:
        super()._amend(y, tables)
        closed = tables["S"] if self.nboot else asymptotic_intervals(y, tables["S"], self.conf)
        tables["S"] = closed if self.order else complement(closed)

    def _captions(self) -> dict[str, str]:
        return {"S": ("Total effect", "Main effect", "Closed index of a pair")[self.order]}

    def _sections(self) -> list[str]:
        return [self._variance_line(), f"\n\nSobol indices\n{format_table(self.S, 'NA')}"]

    @classmethod
    def _options_from_r(cls, fields: Fields) -> dict[str, Any]:
        return {"order": fields.required("order", as_count)}


@dataclass(repr=False, eq=False, kw_only=True)
class SaltResult(Pooled):
    """`S` and `T` have the first-order and total indices, and `S2` those of pairs (scheme B)."""

    function = "sobolSalt"
    scheme: Literal["A", "B"]
    T: pd.DataFrame | None = None
    S2: pd.DataFrame | None = None

    def blocks(self) -> Bools:
        p = self.X1.shape[1]
        return blocks("A B_u B" if self.scheme == "A" else "A B_u A_u B", subsets_of(p, 1), p)

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        return (formulas.saltelli_a if self.scheme == "A" else formulas.saltelli_b)(y, rows)

    def _row_names(self) -> dict[str, list[str]]:
        pairs = {"S2": self._numbered(2, "X")} if self.scheme == "B" else {}
        return {"S": self._numbered(1), "T": self._numbered(1), **pairs}

    def _captions(self) -> dict[str, str]:
        pairs = {"S2": "Second-order index"} if self.scheme == "B" else {}
        return super()._captions() | pairs

    def _sections(self) -> list[str]:
        return [self._variance_line(), *super()._sections()]

    @classmethod
    def _options_from_r(cls, fields: Fields) -> dict[str, Any]:
        return {"scheme": fields.required("scheme", as_texts)[0]}
