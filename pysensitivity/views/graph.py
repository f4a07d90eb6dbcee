"""The inputs as the nodes of a graph, whose edges show how strongly two of them interact."""

from typing import TYPE_CHECKING

import numpy as np

from ..core.types import Floats
from .axes import open_axes
from .labels import short_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDEST = 15


def plot_graph(names: list[str], strengths: Floats, ax: "Axes | None") -> "Axes":
    """`strengths` are in the order of `combinations`. The nodes lie on a circle, clockwise."""
    from matplotlib.collections import LineCollection

    labels, side = short_labels(names), min(4.5 + 0.08 * len(names), 16)
    ax, turns = open_axes(ax, side, side), 2 * np.pi * np.arange(len(names)) / len(names)
    nodes, drawn = np.column_stack([np.sin(turns), np.cos(turns)]), strengths > 0
    edges = nodes[np.transpose(np.triu_indices(len(names), 1))[drawn]]
    widths = _WIDEST * strengths[drawn] / strengths.max(initial=np.finfo(float).tiny)
    ax.add_collection(LineCollection(list(edges), linewidths=widths, color="C0", alpha=0.6))
    box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": "0.3"}
    for (x, y), label in zip(nodes, labels, strict=True):
        ax.text(x, y, label, ha="center", va="center", bbox=box, parse_math=False)
    reach = 1.15 + 0.025 * max(map(len, labels))
    ax.set(xlim=(-reach, reach), ylim=(-1.2, 1.2), aspect="equal")
    ax.set_title(f"The widest edge is {strengths.max(initial=0):.2g} of the variance", size="small")
    ax.set_axis_off()
    return ax
