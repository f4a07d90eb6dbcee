"""What the replicated designs share: their checks, the names of their rows, and their print."""

from collections.abc import Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.types import Floats
from ...errors import listing
from ..base.printing import format_table, format_vector
from ..base.samples import edited_points
from ..screening.named_matrix import NamedMatrix
from ..screening.options import factor_names
from ..sobol.result import IndexDesign

CAPTIONS = {1: "Main effect", 2: "Closed index of a pair"}
HEADINGS = {1: "First-order indices:", 2: "Closed second-order indices:"}


class ReplicatedIndices(IndexDesign):
    """The columns of `X` also answer to the names of the `factors`."""

    if TYPE_CHECKING:
        factors: int | list[str]

    def __post_init__(self) -> None:
        self.X = with_names(self.X, self.factors)

    def _printed(self) -> str:
        sections = [] if self.y is None else self._sections()
        return "\n\n".join(["", f"Model runs: {len(self.X)} ", *sections])


def with_names(X: Any, factors: int | list[str]) -> Any:
    names = factor_names(factors)
    fits = isinstance(X, np.ndarray) and X.shape[1:] == (len(names),)
    return NamedMatrix.of(X, names) if fits else X


def replicated_points(X: Any, names: list[str], n: int | None = None) -> Floats:
    """Two halves of `n` rows, for an estimator that pairs them by their values."""
    points = edited_points(X, names)[: 2 * n if n else None]
    first, second = np.sort(points.T.reshape(len(names), 2, -1), axis=2).swapaxes(0, 1)
    if (unlike := np.flatnonzero((first != second).any(axis=1))).size:
        raise ValueError(
            "x.X was changed, so that its halves have other values of "
            f"{listing(names[j] for j in unlike)}, and their rows cannot be paired. Transform each "
            "column by itself, or do it inside the model."
        )
    return points


def subset_labels(factors: int | list[str], size: int, joint: str = "") -> list[str]:
    """R's X1 and X12, or with `joint` X1X2. Names are joined as `sobol` joins them."""
    if isinstance(factors, list):
        return list(map("*".join, combinations(factors, size)))
    return [f"X{joint.join(map(str, u))}" for u in combinations(range(1, factors + 1), size)]


def printed_tables(variance: float, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """The paragraphs of the print that follow the number of runs. `tables` are by heading."""
    parts = [f"{heading}\n{format_table(table, 'NA')}" for heading, table in tables.items()]
    return [f"Model variance:\n{format_vector([variance])}", *parts]


def read_order(order: Any) -> int:
    if order not in (1, 2):
        raise ValueError(f"order must be 1 for single inputs, or 2 for pairs; got {order!r}.")
    return int(order)
