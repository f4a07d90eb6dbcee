"""Several curves over one axis."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .axes import add_legend, finish, open_axes
from .labels import short_labels
from .panels import line_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW_POINTS = 25


def plot_table(
    table: Any,
    label: str,
    ax: "Axes | None",
    ylim: Sequence[float] | None,
    title: str | None,
    bands: Sequence[Any] = (),
) -> "Axes":
    """Draw each column of a DataFrame over its index. `bands` has lower and upper ends like it."""
    ax, order, lines = open_axes(ax), table.index.argsort(), []
    x, marker = table.index[order], "." if len(table) <= _FEW_POINTS else ""
    for j, y in enumerate(table.to_numpy()[order].T):
        lines += ax.plot(x, y, marker=marker, **line_style(j))
        if bands:
            ends = (end[order, j] for end in bands)
            ax.fill_between(x, *ends, color=lines[-1].get_color(), alpha=0.2, linewidth=0)
    ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set_xlabel(table.index.name, parse_math=False)
    ax.set_ylabel(label, parse_math=False)
    add_legend(ax, lines, short_labels(table.columns), ncols=1 + len(lines) // 9)
    return finish(ax, ylim, title)
