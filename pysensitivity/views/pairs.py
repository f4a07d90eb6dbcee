"""A heat map of a quantity that each pair of inputs has."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .axes import finish, open_axes
from .labels import short_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_pairs(
    frame: pd.DataFrame,
    names: Sequence[str],
    label: str,
    ax: "Axes | None",
    ylim: Sequence[float] | None,
    title: str | None,
) -> "Axes":
    """`frame` has a row for each pair, in the order of `combinations`. `ylim` spans the colours."""
    labels, n = short_labels(names), len(names) - 1
    side = max(3.2, 0.55 * n + 1) + 0.07 * max(map(len, labels))
    ax = open_axes(ax, side + 1.6, side)
    (columns, rows), (value, _, low, high) = np.triu_indices(n), frame.to_numpy().T
    matrix = np.full((n, n), np.nan)
    matrix[rows, columns] = value
    reach = max(float(np.abs(np.nan_to_num([low, high])).max()), 0.01)
    bottom, top = ylim or (-reach, reach)
    mesh = ax.pcolormesh(range(n), range(n), matrix, cmap="RdBu_r", vmin=bottom, vmax=top)
    # Only a value whose interval leaves out 0 is written, so that noise is not read as a finding.
    for k in np.flatnonzero(((low > 0) | (high < 0)) & (np.abs(value) >= 0.005)):
        dark = abs((value[k] - bottom) / (top - bottom) - 0.5) > 0.3
        style = {"ha": "center", "va": "center", "color": "white" if dark else "black"}
        ax.text(columns[k], rows[k], f"{value[k]:.2f}", fontsize="small", fontdict=style)
    ax.set_xticks(range(n), labels[:-1], parse_math=False, rotation=45, ha="right")
    ax.set_yticks(range(n), labels[1:], parse_math=False)
    ax.set(xlim=(-0.5, n - 0.5), ylim=(n - 0.5, -0.5))
    ax.spines[["top", "right"]].set_visible(False)
    ax.figure.colorbar(mesh, ax=ax, label=label)
    return finish(ax, None, title)
