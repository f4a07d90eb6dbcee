"""What the results of the perturbed-law indices share."""

from abc import abstractmethod
from dataclasses import field
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.types import Floats
from ...views.curves import plot_table
from ..base.fields import Field, Fields
from ..base.printing import format_matrix
from ..base.result import RResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def relative_change(new: Any, old: Any, risen: Any = None) -> Floats:
    """The index of Lemaître et al. (2015), for which doubling gives 1 and halving −1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(new > old if risen is None else risen, new / old - 1, 1 - old / new)


def read_deltas(deltasvector: Any) -> Floats:
    if not len(deltas := arguments.vector(deltasvector, "deltasvector")):
        raise ValueError("deltasvector is empty. Give at least one value.")
    return deltas


class Perturbed(RResult):
    """`PLI` has a row for each of the `deltas`. R's own result lacks those, so they count from 1.

    A column is an input, or if there is a `pair` of inputs, a delta of the second.
    """

    PLI: Floats
    deltas: Annotated[Floats | None, Field(in_r=False)] = field(default=None, repr=False)
    names: Annotated[list[str], Field(in_r=False)] = field(default_factory=list, repr=False)
    pair: Annotated[bool, Field(in_r=False)] = field(default=False, repr=False)

    @abstractmethod
    def _bands(self) -> tuple[Floats, ...]:
        """The ends of the intervals of `PLI`, if it has any."""

    def _finish_reading(self, fields: Fields) -> None:
        if self.PLI.ndim != 2 or any(self[key].shape != self.PLI.shape for key in self.keys()):
            raise ValueError("its matrices differ in shape")
        self.pair = not fields.items["PLI"].marks("dimnames")
        self.names = ["the first input", "the second"] if self.pair else self._r_columns()

    def _r_columns(self) -> list[str]:
        return [f"X_{j + 1}" for j in range(self.PLI.shape[1])]

    def _heading(self) -> str:
        return "Perturbed-law indices"

    def _tables(self) -> dict[str, pd.DataFrame]:
        deltas = np.arange(1, len(self.PLI) + 1) if self.deltas is None else self.deltas
        name = "delta" + " number" * (self.deltas is None) + f" of {self.names[0]}" * self.pair
        columns = [f"{self.names[1]}: {x:g}" for x in deltas] if self.pair else self.names
        return {"PLI": pd.DataFrame(self.PLI, pd.Index(deltas, name=name), columns)}

    def _draw(self, tables: dict[str, pd.DataFrame], *options: Any) -> "Axes":
        ax, ylim, title = options
        return plot_table(tables["PLI"], "Perturbed-law index", ax, ylim, title, self._bands())

    def __repr__(self) -> str:
        columns = None if self.pair else self._r_columns()
        return "\n\n".join(f"${key}\n{format_matrix(self[key], columns)}" for key in self.keys())
