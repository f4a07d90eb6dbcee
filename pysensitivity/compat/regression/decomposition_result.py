"""The results of `lmg` and `pmvd`."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import pandas as pd

from ...core.types import Floats, Ints
from ..names import input_names
from ..objects.fields import (
    Fields,
    as_count,
    as_number,
    as_subsets_by_size,
    as_table,
    as_vector,
    as_vectors,
)
from ..printing import format_call, format_matrix, format_table
from ..results import Parting, comparable_sample
from .by_input import ByInput
from .r_fields import OTHER_DATA, as_response


@dataclass(repr=False, eq=False, kw_only=True)
class DecompositionResult(ByInput):
    """The arguments, and R² of every subset of the inputs.

    `indices[k]` has the subsets of size k as columns, and `R2s[k]` their R². With `nboot`,
    `conf_int` has the intervals. With `rank`, `X` holds the ranks, as in R.
    """

    function: ClassVar[str]

    call: str
    R2s: list[Floats]
    indices: list[Ints]
    conf_int: pd.DataFrame | None
    X: Any
    y: Floats
    logistic: bool
    boot: bool
    nboot: int
    rank: bool
    parl: int | None
    conf: float
    names: list[str] = field(repr=False)

    partings: ClassVar[tuple[Parting, ...]] = OTHER_DATA
    _plots_without_bias = False

    @classmethod
    def _shared_r_fields(cls, fields: Fields) -> dict[str, Any]:
        options = {
            "logistic": bool(fields.required("logistic", as_count)),
            "rank": bool(fields.required("rank", as_count)),
            "nboot": fields.required("nboot", as_count),
        }
        return options | {
            cls.function: fields.required(cls.function, as_table),
            "call": format_call(cls.function, **options),
            "R2s": fields.required("R2s", as_vectors),
            "indices": fields.required("indices", as_subsets_by_size),
            "conf_int": fields.optional("conf_int", as_table),
            "X": fields.required("X", lambda X: X),
            "y": fields.required("y", as_response),
            "boot": options["nboot"] > 0,
            "parl": fields.optional("parl", as_count),
            "conf": fields.required("conf", as_number),
            "names": fields.required("X", input_names),
        }

    def comparable(self) -> dict[str, Any]:
        return super().comparable() | {"X": comparable_sample(self.X)}

    def _main(self) -> tuple[str, pd.DataFrame]:
        table = self[self.function] if self.conf_int is None else self.conf_int
        return f"Part of R² ({self.function.upper()})", table

    def _heading(self) -> str:
        return f"Decomposition of R2 for {'logistic' if self.logistic else 'linear'} model"

    def __repr__(self) -> str:
        table = self._main()[1]
        if table.index.inferred_type == "integer":  # R has a matrix without row names here.
            body = format_matrix(table.to_numpy(), list(table))
        else:
            body = format_table(table, "NA")
        return f"\nCall:\n{self.call}\n\n{self._heading()}\n{body}"


@dataclass(repr=False, eq=False, kw_only=True)
class LmgResult(DecompositionResult):
    """The parts `lmg` of R², and the weights `w` of the subsets by size."""

    function = "lmg"

    lmg: pd.DataFrame
    w: Floats

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        return cls(w=fields.required("w", as_vector), **cls._shared_r_fields(fields))


@dataclass(repr=False, eq=False, kw_only=True)
class PmvdResult(DecompositionResult):
    """The parts `pmvd` of R², and without `nboot` the potentials `P`.

    `P[k]` has those of the subsets of k + 1 inputs that are not null, or a 0 if there is none.
    """

    function = "pmvd"

    pmvd: pd.DataFrame
    P: list[Floats] | None

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        return cls(P=fields.optional("P", as_vectors), **cls._shared_r_fields(fields))
