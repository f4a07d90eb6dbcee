"""The result of `shapleyBlockEstimationS` and `shapleyBlockEstimationX`."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from ... import arguments
from ...core.types import Floats, Ints
from ..objects.fields import Fields, as_floats, as_vector
from ..printing import format_matrix, format_vector
from ..results import Parting, RResult


@dataclass(repr=False, eq=False)
class BlockResult(RResult):
    """Each input's block `label`, from 1, the block-diagonal covariance `S_B`, and `Shapley`."""

    label: Ints
    S_B: Floats
    Shapley: Floats
    names: list[str] = field(repr=False)

    partings = (
        Parting("label", "The blocks differ, so the covariances, the penalties or M differ."),
        Parting("S_B", "The blocks are the same, so the covariances differ."),
    )

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        label = fields.required("label", as_vector).astype(np.int64)
        return cls(
            label,
            fields.required("S_B", as_floats),
            fields.required("Shapley", as_vector),
            arguments.labels(None, "label", len(label)),
        )

    def comparable(self) -> dict[str, Any]:
        return super().comparable() | {"Shapley": pd.Series(self.Shapley, self.names)}

    def _heading(self) -> str:
        return f"Block estimate: {len(self.label)} inputs in {self.label.max()} blocks"

    def _tables(self) -> dict[str, pd.DataFrame]:
        table = pd.DataFrame({"Shapley": self.Shapley, "label": self.label}, index=self.names)
        return {"Shapley effect": table}

    def __repr__(self) -> str:
        return (
            f"$label\n{format_vector(self.label.tolist())}\n\n$S_B\n{format_matrix(self.S_B)}\n\n"
            f"$Shapley\n{format_vector(self.Shapley.tolist())}\n"
        )
