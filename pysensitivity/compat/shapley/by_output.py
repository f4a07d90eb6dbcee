"""The tables of `sobolshap_knn`, which have a row for each output and a column for each input."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...views.axes import add_legend, open_axes
from ..printing import format_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS, _MOST_TICKS, _LEGEND_ROWS = 10, 12, 18
_STYLES = (("-", "o"), ("--", "s"), (":", "^"), ("-.", "D"))


def by_input(table: pd.DataFrame, label: str) -> pd.DataFrame:
    """The table with a row for each input. The column of a single output is named `label`."""
    return table.T if len(table) > 1 else table.T.set_axis([label], axis=1)


def format_by_output(table: pd.DataFrame) -> str:
    """R's print, in which the row of a single output has no name."""
    return format_table(table if len(table) > 1 else table.set_axis(["[1,]"]))


def plot_across_outputs(table: pd.DataFrame, label: str, lines: bool, ax: "Axes | None") -> "Axes":
    """Draw each row of `table`, which is an input, across its columns, which are the outputs."""
    legend_columns = -(-len(table) // _LEGEND_ROWS)
    ax, places, handles = open_axes(ax, 6.4 + legend_columns), np.arange(table.shape[1]), []
    for j, row in enumerate(table.to_numpy()):
        line, marker = _STYLES[j // _COLOURS % len(_STYLES)]
        style = line if lines else marker
        handles += ax.plot(places, row, style, color=f"C{j % _COLOURS}", markersize=5)
    shown = places[:: -(-len(places) // _MOST_TICKS)]
    names = [str(name) for name in table.columns[shown]]
    crowded = len(names) * max(map(len, names)) > 50
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    ax.set_xticks(shown, names, minor=False, parse_math=False, **slant)
    ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set(xlabel="Output", ylabel=label)
    add_legend(
        ax,
        handles,
        list(table.index),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        ncols=legend_columns,
    )
    return ax
