"""Morris's trajectories, drawn in R's order. Each is p + 1 points, as rows."""

import math
from collections.abc import Mapping
from itertools import combinations, groupby
from typing import Any

import numpy as np

from ... import arguments
from ...core.screening import regular_simplex
from ...core.types import Floats, Ints
from ...errors import listing, warn
from ...r.draws import runif
from ...r.stream import current
from ..base.tolerance import warn_ignored
from .options import NamedList, for_each_input

_KEYS = {"oat": ("levels", "grid.jump"), "simplex": ("scale.factor",)}
_EXAMPLE = '{"type": "oat", "levels": 6, "grid.jump": 3}'


def read_design(design: Any, names: list[str]) -> NamedList:
    """A checked copy of `design`, with its `type`."""
    if not isinstance(design, Mapping):
        raise TypeError(f"design must be a dict, such as {_EXAMPLE}; got {design!r}.")
    given = NamedList(design)
    known = ["type", *_KEYS["oat"], *_KEYS["simplex"]]
    if len(given) < len(design):
        raise ValueError(f"design has repeated keys: {listing(design)}. Give each in one spelling.")
    warn_ignored(sorted(set(given) - {*known, "pracma"}), f"design takes {listing(known)}.")
    kind = arguments.choice(given.get("type", "oat"), 'design["type"]', list(_KEYS))
    if _KEYS[kind][0] not in given:
        raise ValueError(f"A design of type {kind!r} needs the key {_KEYS[kind][0]!r}. Add it.")
    checked = NamedList({"type": kind})
    for key in (key for key in known[1:] if key in given):
        values = for_each_input(given[key], f'design["{key}"]', names)
        checked[key] = values if len(arguments.as_list(given[key])) > 1 else float(values[0])
    if "pracma" in given:
        checked["pracma"] = arguments.flag(given["pracma"], 'design["pracma"]')
    if kind == "simplex":
        arguments.number(checked["scale.factor"], 'design["scale.factor"]', 0)
    else:
        _grid(checked, len(names))
    if "type" not in given:
        warn('design has no "type", so it is "oat". Say so, to silence this warning.')
    if kind == "oat" and "grid.jump" not in given:
        warn('design has no "grid.jump", so it is 1. Morris recommends half of "levels".')
    return checked


def _grid(design: NamedList, p: int) -> tuple[Ints, Ints]:
    """The number of levels of each input, and the levels that its step crosses."""
    levels, jumps = (
        np.array(
            [arguments.count(x, f'design["{key}"]', least) for x in np.resize(value, p).tolist()]
        )
        for key, value, least in (
            ("levels", design["levels"], 2),
            ("grid.jump", design.get("grid.jump", 1), 1),
        )
    )
    if (jumps >= levels).any() or levels.max() > 2**52:
        raise ValueError(
            'design["grid.jump"] must be from 1 to "levels" less 1, or a step leaves the bounds; '
            f"got {design.get('grid.jump', 1)} with {design['levels']} levels. Try half of them."
        )
    return levels, jumps


def draw_paths(design: NamedList, count: int, binf: Floats, bsup: Floats) -> Floats:
    """Paths on a grid that move one input at a time: shape (count, p + 1, p)."""
    p, stream = len(binf), current()
    levels, jumps = _grid(design, p)
    runs = [(choices, len(list(same))) for choices, same in groupby((levels - jumps).tolist())]
    rising, order, cells = np.empty((3, count, p), np.int64)
    for k in range(count):
        rising[k] = stream.samples(2, p, replace=True)
        order[k] = stream.samples(p, p)
        cells[k] = np.concatenate([stream.samples(n, size, replace=True)[0] for n, size in runs])
    # Rounding decides ties in the selection, so this arithmetic must be in R's order.
    low = cells / (levels - 1)
    high = low + jumps / (levels - 1)
    first, last = (np.where(rising == k, high, low) * (bsup - binf) + binf for k in (0, 1))
    paths = np.empty((count, p + 1, p))
    fill_paths(first, last, np.argsort(order, axis=1) + 1, paths)
    return paths


def fill_paths(first: Floats, last: Floats, when: Ints, out: Floats) -> None:
    """Write paths on which each input goes from `first` to `last` at the point `when`."""
    count, p = first.shape
    paths = out.reshape(count, p + 1, p)
    paths[:] = first[:, None]
    np.copyto(paths, last[:, None], where=np.arange(p + 1)[:, None] >= when[:, None])


def outline(X: Floats) -> tuple[Floats, Floats, Ints]:
    """What `fill_paths` needs to write the paths in `X` again."""
    paths = X.reshape(-1, X.shape[1] + 1, X.shape[1])
    when = np.array([(path != path[0]).argmax(axis=0) for path in paths])
    return paths[:, 0].copy(), paths[:, -1].copy(), when


def draw_simplexes(design: NamedList, count: int, binf: Floats, bsup: Floats) -> Floats:
    """Regular simplexes, each turned a little more than the last: shape (count, p + 1, p)."""
    p, edge = len(binf), design["scale.factor"]
    simplex, drawn = regular_simplex(p, edge), np.empty((count, p + 1, p))
    for i, j in combinations(range(p), 2):
        _turn(simplex, i, j)
    for k in range(count):
        _turn(simplex, *current().samples(p, 2)[0])
        low, high = binf - simplex.min(axis=0), bsup - simplex.max(axis=0)
        if (low > high).any():
            raise ValueError(
                f'A simplex with design["scale.factor"]={edge:g} does not fit between binf and '
                f"bsup. That is the length of an edge in the inputs' own units, so keep it below "
                f"the narrowest range, {(bsup - binf).min():g}."
            )
        drawn[k] = simplex + runif(p, low, high)
    return drawn


def _turn(simplex: Floats, i: int, j: int) -> None:
    """Turn by a random angle in the plane of two inputs, in place."""
    angle = runif(1, 0, 2 * math.pi)[0]
    cos, sin, x, y = math.cos(angle), math.sin(angle), simplex[:, i], simplex[:, j]
    simplex[:, i], simplex[:, j] = x * cos - y * sin, x * sin + y * cos
