"""The base of the results that have one table, with a row for each input."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from ...core.types import Floats
from ...errors import warn
from ...validation.table import Table
from ...views.plotting import plot_indices
from ..bootstrap import basic_intervals, less_bias, warn_if_too_few
from ..results import RResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ByInput(RResult):
    """The field with the table has R's row labels, which are often just 1, 2, …

    `to_frame`, the plot and the notebook view have the inputs' `names`.
    """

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
            if isinstance(value, pd.DataFrame) and not key.startswith("X"):
                fields[key] = value.set_axis(self.names)
        return fields

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
    ) -> "Axes":
        """Draw the estimates, with their intervals if they have any, and return the Axes.

        As in R, a point stands at `original` − `bias`, but for `lmg` and `pmvd` at `original`.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default those of a new figure.
        ylim : pair of numbers, optional
            By default the axis shows every estimate.
        title : str, optional
            The text above the plot.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300), ncol=3)
        >>> ps.src(X, X @ [1, -2, 3] + r.rnorm(100), nboot=100).plot().get_ylabel()
        'SRC'
        """
        ((caption, table),) = self._told_tables().items()
        table = less_bias(table) if self._plots_without_bias else table
        return plot_indices({caption: table}, caption, self._span, ax, ylim, title)


def numbered_rows(count: int) -> list[str]:
    return [str(j + 1) for j in range(count)]


def row_labels(table: Table) -> list[str]:
    """R labels the inputs by their names, and numbers those that have none."""
    return table.names if table.named else numbered_rows(len(table.names))


def estimates_table(
    original: Floats, replicas: Floats | None, conf: float, labels: list[str]
) -> pd.DataFrame:
    """The column `original`, and with the `replicas` of resamples also the bias and interval."""
    if replicas is None:
        return pd.DataFrame({"original": original}, index=labels)
    warn_if_too_few(len(replicas), conf)
    if failed := np.isnan(replicas[:, ~np.isnan(original)]).any(axis=1).sum():
        warn(
            f"{failed:,} of the {len(replicas):,} resamples lack an estimate, as y or an input is "
            "constant or collinear in them. Its bias and error are NaN, and its interval comes "
            "from the other resamples. Add rows, or drop the inputs that hardly vary."
        )
    return basic_intervals(original, replicas, conf, labels)
