"""Two measures of each input against each other, as points with names."""

from collections.abc import Sequence
from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.types import Floats
from .axes import finish, open_axes
from .labels import short_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A name goes in the first of these places that is free: its offset in points, and its alignment.
_PLACES = (
    ((5, 0), "left", "center"),
    ((-5, 0), "right", "center"),
    ((0, 4), "center", "bottom"),
    ((0, -5), "center", "top"),
    ((3, 3), "left", "bottom"),
    ((-3, 3), "right", "bottom"),
    ((3, -3), "left", "top"),
    ((-3, -3), "right", "top"),
)
_MOST_NAMED, _MOST_LISTED = 60, 20


def plot_named_points(
    table: pd.DataFrame,
    labels: tuple[str, str],
    ax: "Axes | None",
    xlim: Sequence[float] | None,
    ylim: Sequence[float] | None,
    title: str | None,
) -> "Axes":
    """Draw the second column against the first. Neither is negative, and both axes include 0.

    Points farther from the origin are named first. A note lists the names that find no room.
    """
    ax, points = open_axes(ax, 6.4, 5), table.to_numpy()
    ax.plot(*points.T, "o", markersize=4)
    # A second measure that is only rounding error must not fill the height of the picture.
    ax.update_datalim([(0, 0), (0, points[:, 0].max() / 10)])
    ax.margins(0.1)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    ax.set_xlabel(labels[0], parse_math=False)
    ax.set_ylabel(labels[1], parse_math=False)
    if xlim is not None:
        ax.set_xlim(*xlim)
    finish(ax, ylim, title)

    order = np.argsort(-np.hypot(*points.T), kind="stable")
    if crowded := _name_points(ax, points[order], short_labels(table.index[order])):
        more = f" and {len(crowded) - _MOST_LISTED:,} more" * (len(crowded) > _MOST_LISTED)
        note = fill(f"Too close to name: {', '.join(crowded[:_MOST_LISTED])}{more}", 90)
        ax.annotate(
            note,
            (0.5, 0),
            (0, -5),
            xycoords=ax.xaxis.label,
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="top",
            fontsize="small",
            color="0.35",
            parse_math=False,
        )
    return ax


def _name_points(ax: "Axes", points: Floats, names: list[str]) -> list[str]:
    """Write each name where it covers no other name and no point. Return those that do not fit."""
    from matplotlib.transforms import Bbox

    ax.figure.canvas.figure.draw_without_rendering()  # The layout decides how much room there is.
    pixels, radius = ax.transData.transform(points), 2 * ax.figure.dpi / 72
    taken, crowded = [Bbox([at - radius, at + radius]) for at in pixels], []
    for k in (k for k, at in enumerate(pixels) if ax.bbox.contains(*at)):
        text = ax.annotate(
            names[k], points[k], (0, 0), textcoords="offset points", size="small", parse_math=False
        )
        for offset, across, upward in _PLACES if k < _MOST_NAMED else ():
            text.set(position=offset, horizontalalignment=across, verticalalignment=upward)
            box = text.get_window_extent()
            if not box.count_overlaps(taken) and ax.bbox.count_contains(box.corners()) == 4:
                taken.append(box.padded(radius))
                break
        else:
            text.remove()
            crowded.append(names[k])
    return crowded
