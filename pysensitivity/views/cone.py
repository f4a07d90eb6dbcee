"""Morris's three measures in space, with the cone and the planes that bound them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .axes import finish
from .labels import short_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED_FROM = 0.1  # Nearer to the origin than this share of the range, names would overlap.


def plot_in_cone(
    table: pd.DataFrame, alpha: Sequence[float], size: float, ax: Any, title: str | None
) -> "Axes":
    """`table` has the columns mu, mu.star and sigma. `alpha` is for the cone and for the planes."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(figsize=(6.4, 5.6), layout="constrained").add_subplot(projection="3d")
    elif ax.name != "3d":
        raise ValueError('ax must have three axes. Make it with add_subplot(projection="3d").')
    mu, star, sigma = table.to_numpy().T
    reach = max(star.max(), sigma.max()) or 1
    radius, turn = np.meshgrid([0, reach], np.linspace(0, np.pi, 40))
    ax.plot_surface(
        radius, radius * np.cos(turn), radius * np.sin(turn), color="C0", alpha=alpha[0]
    )
    along, upward = np.meshgrid([0, reach], [0, reach])
    for sign in (-1, 1):
        ax.plot_surface(along, sign * along, upward, color="0.5", alpha=alpha[1], shade=False)
    ax.scatter(star, mu, sigma, s=25 * size**2, color="C3", depthshade=False)
    for name, x, y, z in zip(short_labels(table.index), star, mu, sigma, strict=True):
        ax.plot([x, x], [y, y], [0, z], color="0.5", linewidth=0.6)
        if max(x, z) > _NAMED_FROM * reach:
            ax.text(x, y, z + 0.03 * reach, name, size="small", parse_math=False, zorder=10)
    ax.set(xlabel="μ*", ylabel="μ", zlabel="σ", zlim=(0, 1.05 * reach))
    ax.view_init(20, -35)
    ax.set_box_aspect((1, 1.4, 1), zoom=0.92)
    return finish(ax, None, title)
