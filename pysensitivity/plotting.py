"""The one picture that every result draws: indices by input, with their intervals."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "os^Dv<>p"
_LONGEST_LABEL = 45


def plot_indices(
    series: Mapping[str, pd.DataFrame],
    ax: "Axes | None",
    ylim: Sequence[float] | None,
    title: str | None,
) -> "Axes":
    """Draw each table's first column, with its last two as an interval if it has three or more.

    The tables have the same rows. Without `ylim`, the axis starts at 0 or below and hides nothing.
    """
    names = [_shorten(str(name)) for name in next(iter(series.values())).index]
    longest = max(map(len, names))
    if ax is None:
        import matplotlib.pyplot as plt

        width = min(max(6.4, 1.5 + (0.18 + 0.08 * len(series)) * len(names)), 24)
        ax = plt.subplots(figsize=(width, 4.2 + 0.055 * longest), layout="constrained")[1]
    places, handles = np.arange(len(names)), []
    for k, table in enumerate(series.values()):
        x = places + (k - (len(series) - 1) / 2) * min(0.2, 0.7 / len(series))
        (line,) = ax.plot(x, table.iloc[:, 0].to_numpy(), _MARKERS[k % len(_MARKERS)], markersize=5)
        if table.shape[1] >= 3:
            ax.vlines(
                x, table.iloc[:, -2], table.iloc[:, -1], color=line.get_color(), linewidth=1.2
            )
        handles.append(line)
    ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    ax.set_xlim(-0.5, len(names) - 0.5)
    ax.set_xticks(places, names, parse_math=False)
    if longest * len(names) > 9 * ax.bbox.width / ax.figure.dpi:
        for label in ax.get_xticklabels():
            label.set(rotation=45, horizontalalignment="right", rotation_mode="anchor")
    if len(series) > 1:
        ax.set_ylabel("Share of the variance")
        ax.margins(y=0.15)
        legend = ax.legend(handles, [""] * len(series), fontsize="small")
        for text, name in zip(legend.get_texts(), series, strict=True):
            text.set(text=name, parse_math=False)  # set here, since legend() may drop "_name"
    else:
        ax.set_ylabel(next(iter(series)), parse_math=False)
    if ylim is not None:
        ax.set_ylim(*ylim)
    if title is not None:
        ax.set_title(title)
    return ax


def _shorten(name: str) -> str:
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[:half]}…{name[-half:]}"
