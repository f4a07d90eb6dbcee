"""The result of `johnsonshap`."""

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from ...core.types import Floats, Ints
from ...errors import warn
from ...validation.models import ModelLike
from ...validation.outputs import Outputs, refuse_constant
from ..designs import RDesign
from ..edited_design import check_rows
from ..names import input_names, is_named
from ..objects.fields import Fields, as_count, as_floats, as_number, as_table, as_vector
from ..printing import format_call, format_table
from ..results import Parting
from .by_input import ByInput, numbered_rows
from .checks import FAR_FOR_SQUARES, warn_of_far_means
from .replicated import ReplicatedDesign, with_outputs

_LOWEST_INDEX = -0.05
_SUM_TOLERANCE = 0.25


@dataclass(repr=False, eq=False, kw_only=True)
class JohnsonShapResult(ByInput, RDesign):
    """A design `X`, and once its outputs `y` are known, the table `johnsonshap`.

    `sobrepZ` has the design in the uncorrelated variables Z, with their Sobol' indices, and
    `Wstar` the loadings whose squares pass those back to the inputs.
    """

    model: ModelLike | None = None
    X1: Any
    N: int
    nboot: int
    conf: float
    X: Floats
    sobrepZ: ReplicatedDesign
    Wstar: Floats
    call: str
    y: Floats | None = None
    johnsonshap: pd.DataFrame | None = None
    names: list[str] = field(repr=False)
    levels: Ints | None = field(repr=False)

    partings: ClassVar[tuple[Parting, ...]] = (
        Parting("X1", "The samples differ, so the data, the seeds or the samplers differ."),
        *RDesign.partings,
    )

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        options = {key: fields.required(key, as_count) for key in ("N", "nboot")}
        fields.required("sobrepZ", len)
        design = ReplicatedDesign.from_r_fields(Fields(fields.items["sobrepZ"]))
        return cls(
            X1=fields.required("X1", lambda X1: X1),
            conf=fields.required("conf", as_number),
            X=fields.required("X", as_floats),
            sobrepZ=design,
            Wstar=fields.required("Wstar", as_floats),
            call=format_call("johnsonshap", **options),
            y=fields.optional("y", as_vector),
            johnsonshap=fields.optional("johnsonshap", as_table),
            names=fields.required("X1", input_names),
            levels=_levels_of(design),
            **options,
        )

    def comparable(self) -> dict[str, Any]:
        """R seeds the resamples from the clock, so of each table only `original` is compared."""
        fields = super().comparable()
        fields |= {f"sobrepZ.{key}": x for key, x in fields.pop("sobrepZ").comparable().items()}
        for key in ("johnsonshap", "sobrepZ.S", "sobrepZ.S2"):
            fields[key] = None if fields[key] is None else fields[key][["original"]]
        return fields | {"X1": pd.DataFrame(as_floats(self.X1), columns=self.names)}

    def _estimate(self, outputs: Outputs) -> None:
        if self.levels is None:
            raise ValueError(
                "This design comes from R, and repeated rows in X1 have merged some of its levels, "
                "so its rows cannot be paired. Build the design with ps.johnsonshap instead."
            )
        check_rows(self.X, len(self.levels))
        refuse_constant(outputs, "y", self)
        design = with_outputs(self.sobrepZ, self.levels, outputs.plain(), self.nboot, self.conf)
        assert design.S is not None
        assert design.S2 is not None
        # Each of the two variables in an interaction gets half of it.
        d, halves = len(self.names), design.S2["original"].to_numpy() / 2
        shared = sum(np.bincount(side, halves, d) for side in np.triu_indices(d, 1))
        table = self.Wstar**2 @ design.S.add(shared, axis=0)
        table.index = self.names if is_named(self.X1) else numbered_rows(d)
        if self.nboot:
            table[["bias", "std. error"]] = 0.0
        warn_of_far_means(["y"], outputs.values, FAR_FOR_SQUARES)
        _warn_if_implausible(table["original"], design.N)
        self.y, self.sobrepZ, self.johnsonshap = design.y, design, table

    def _heading(self) -> str:
        return "Johnson-Shapley indices"

    def _main(self) -> tuple[str, pd.DataFrame | None]:
        return self._heading(), self.johnsonshap

    def __repr__(self) -> str:
        body = "NULL" if self.johnsonshap is None else format_table(self.johnsonshap)
        return f"\nCall:\n{self.call}\n\n{self._heading()}:\n{body}"


def _warn_if_implausible(indices: pd.Series, N: int) -> None:
    """Each index adds up the errors of all its interactions, and no interval shows them."""
    if indices.min() < _LOWEST_INDEX or abs(indices.sum() - 1) > _SUM_TOLERANCE:
        warn(
            "The indices should be at least 0 and sum to about 1, but the lowest is "
            f"{indices.min():.2f} and their sum is {indices.sum():.2f}. Either N={N:,} is too few "
            f"for {len(indices)} inputs, which the intervals do not show, or y is not in the order "
            "of the rows of X, or the model is random or has interactions of three or more inputs. "
            "Raise N, or use shapley_effects."
        )


def _levels_of(design: ReplicatedDesign) -> Ints | None:
    """The levels, from the order of the values in R's design; None if some levels are equal."""
    levels = np.column_stack([np.unique(column, return_inverse=True)[1] for column in design.X.T])
    return levels if (levels.max(axis=0) + 1 == math.isqrt(design.N)).all() else None
