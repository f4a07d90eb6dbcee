"""Indices by input, each as a bar that is split into its parts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .axes import add_legend
from .plotting import plot_indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_stacked_bars(
    parts: pd.DataFrame,
    label: str,
    ax: "Axes | None",
    ylim: Sequence[float] | None,
    title: str | None,
) -> "Axes":
    """Draw one bar for each row of `parts`. Without `ylim`, the axis shows at least 0 to 1."""
    tops = parts.cumsum(axis=1, skipna=False)
    ax = plot_indices({label: tops.iloc[:, [-1]]}, label, (0.0, 1.0), ax, ylim, title)
    ax.lines[-2].remove()  # The axes are set up for points at the tops, and bars replace those.
    bars = [
        ax.bar(np.arange(len(parts)), parts[name], 0.7, tops[name] - parts[name], color=f"C{k}")
        for k, name in enumerate(parts)
    ]
    add_legend(ax, bars, list(parts))
    return ax
