"""R's graphical parameters, such as `main` and `col`, on a matplotlib plot."""

import re
from collections.abc import Callable, Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import arguments
from ...errors import listing, warn
from ...views.axes import finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_PALETTE = ("black", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E")
_DRAWN = ("main", "xlab", "ylab", "xlim", "col")
_IGNORED = "asp axes bg bty cex col font identify las lty lwd mgp pch sub type xaxt xpd yaxt"


def with_parameters(
    par: Mapping[str, Any], ax: "Axes | None", draw: Callable[[], "Axes"]
) -> "Axes":
    """Call `draw`, which draws on `ax` or on a new figure, and apply R's parameters `par`."""
    ignored = [name for name in par if name not in _DRAWN]
    if unknown := [name for name in ignored if name.split("_")[0] not in _IGNORED.split()]:
        raise TypeError(
            f"plot has no argument {listing(unknown)}. Beside those in its docstring, it takes R's "
            f"{listing(_DRAWN)}."
        )
    colours = [_colour(col) for col in arguments.as_list(par.get("col"))]
    if ignored:
        warn(
            f"{listing(ignored)} of R's plot has no effect here. Change the Axes that is returned."
        )
    earlier = set(ax.get_children()) if ax is not None else set()
    ax = finish(draw(), None, par.get("main"))
    for name, label in (("xlab", ax.set_xlabel), ("ylab", ax.set_ylabel)):
        if par.get(name) is not None:
            label(par[name], parse_math=False)
    if par.get("xlim") is not None:
        ax.set_xlim(*par["xlim"])
    if colours:
        _recolour(ax, earlier, colours)
    return ax


def _colour(col: Any) -> Any:
    """A colour by name, or by its number in R's palette. R numbers shades, as in "grey50"."""
    from matplotlib.colors import is_color_like

    if not isinstance(col, str):
        return _PALETTE[(arguments.count(col, "col") - 1) % len(_PALETTE)]
    if grey := re.fullmatch(r"gr[ae]y(\d\d?|100)", col):
        return str(int(grey[1]) / 100)
    if is_color_like(name := re.sub(r"(?<=[a-z])[1-4]$| ", "", col) if col[:1] != "#" else col):
        return name
    raise ValueError(f'col has {col!r}, which is no colour. Use a name, a number, or "#RRGGBB".')


def _recolour(ax: "Axes", earlier: set[Any], colours: list[Any]) -> None:
    """Each series, with its intervals and its key, takes the next of the `colours`."""
    from matplotlib.colors import to_hex
    from matplotlib.patches import Patch

    def colour_of(artist: Any) -> str:
        colour = artist.get_facecolor() if isinstance(artist, Patch) else artist.get_color()
        return to_hex(colour[0] if isinstance(colour, np.ndarray) else colour)

    # The line at zero lies below all else, and is no series.
    drawn = [x for x in (*ax.lines, *ax.patches, *ax.collections) if x not in earlier and x.zorder]
    legend = ax.get_legend()
    keys = legend.legend_handles if legend and legend not in earlier else []
    new = dict(zip(dict.fromkeys(map(colour_of, drawn)), cycle(colours)))
    artist: Any
    for artist in (*drawn, *keys):
        artist.set_color(new.get(colour_of(artist), colours[0]))
