"""The base of the results that have one table, with a row for each input."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from ...validation.table import Table
from .bootstrap import less_bias
from .result import RResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ByInput(RResult):
    """The field with the table has R's row labels, which are often just 1, 2, …

    `to_frame`, the plot and the notebook view have the inputs' `names`.
    """

    if TYPE_CHECKING:
        names: list[str]

    _plots_without_bias: ClassVar[bool] = True

    @abstractmethod
    def _main(self) -> tuple[str, pd.DataFrame | None]:
        """What the estimates are called, and their table if it exists yet."""

    def _tables(self) -> dict[str, pd.DataFrame]:
        caption, table = self._main()
        return {} if table is None else {caption: table.set_axis(self.names)}

    def comparable(self) -> dict[str, Any]:
        fields = super().comparable()
        for key, value in fields.items():
            if isinstance(value, pd.DataFrame) and not key.startswith("X") and "." not in key:
                fields[key] = value.set_axis(self.names)
        return fields

    def _draw(self, tables: dict[str, pd.DataFrame], *options: Any) -> "Axes":
        if self._plots_without_bias:
            tables = {caption: less_bias(table) for caption, table in tables.items()}
        return super()._draw(tables, *options)


def numbered_rows(count: int) -> list[str]:
    return [str(j + 1) for j in range(count)]


def row_labels(table: Table) -> list[str]:
    """R labels the inputs by their names, and numbers those that have none."""
    return table.names if table.named else numbered_rows(len(table.names))
