"""A k-d tree with 32 children to a node, over the distinct points of a subspace."""

from typing import Any, NamedTuple

import numpy as np

from ..types import Floats, Ints
from .compiling import kernel
from .lanes import LANE_BITS, LANES

_SPREAD_SAMPLE = 16


class Tree(NamedTuple):
    """Points in chunks, the rows that lie on each, and the boxes round them.

    Point i is lane i % LANES of chunk i // LANES, and stands for `rows[first[i]:first[i + 1]]`, in
    ascending order; `place` is each row's point. Level 1 has a box for each chunk of points, level
    2 a box for each chunk of level 1, and so on. Level l starts at chunk `levels[l - 1]` of `low`
    and `high`. With no levels, the points are in any order and a search scans them all.

    Every integer has 64 bits, which is not the default of NumPy 1 on Windows.
    """

    points: Floats
    first: Ints
    rows: Ints
    place: Ints
    low: Floats
    high: Floats
    levels: Ints


def empty_chunks(count: int, columns: int) -> Floats:
    """Chunks that start on a cache line, so that no vector load straddles two."""
    size = count * columns * LANES
    buffer = np.empty(size + 8)
    start = -buffer.__array_interface__["data"][0] % 64 // 8
    return buffer[start : start + size].reshape(count, columns, LANES)


def flat_tree(values: Floats) -> Tree:
    """All the columns of `values` (columns by rows) in row order, with no boxes."""
    p, n = values.shape
    points = empty_chunks(-(-n // LANES), p)
    for j in range(p):
        padded = np.pad(values[j], (0, -n % LANES), constant_values=np.nan)
        points[:, j] = padded.reshape(-1, LANES)
    first, none = np.arange(n + 1, dtype=np.int64), empty_chunks(0, p)
    return Tree(points, first, first[:-1], first[:-1], none, none, np.empty(0, np.int64))


def build_tree(values: Floats, columns: Ints, weights: Floats, n_real: int, merge: bool) -> Tree:
    """The tree on `columns` of `values`. With `merge`, equal rows become one point."""
    n, d = values.shape[1], len(columns)
    rows = np.arange(n, dtype=np.int64)
    if merge:
        table = np.full(1 << (2 * n).bit_length(), -1, np.int64)
        leader = np.empty(n, np.int64)
        _first_equal_row(values.view(np.uint64), columns, table, leader)
        order = rows[leader == rows]
    else:
        order = rows
    leaves, boxes, starts = _layout(len(order))
    chunks, levels = empty_chunks(leaves + 2 * boxes, d), np.array(starts, np.int64)
    points, low, high = chunks[:leaves], chunks[leaves : leaves + boxes], chunks[leaves + boxes :]
    place = np.empty(n, np.int64)
    stack = np.empty((128, 2), np.int64)
    _order_points(values, columns, weights, n_real, order, np.empty(len(order)), stack)
    _fill_chunks(values, columns, order, place, points, low, high, levels)
    if not merge:
        return Tree(points, np.arange(n + 1, dtype=np.int64), order, place, low, high, levels)
    place = place[leader]
    first = np.concatenate([[0], np.cumsum(np.bincount(place))], dtype=np.int64)
    _list_rows(place, first.copy(), rows)
    return Tree(points, first, rows, place, low, high, levels)


def _layout(count: int) -> tuple[int, int, list[int]]:
    """For so many points: their chunks, the chunks of boxes, and where each level starts."""
    leaves = size = -(-count // LANES)
    boxes, starts = 0, []
    while size > 1:
        size = -(-size // LANES)
        starts.append(boxes)
        boxes += size
    return leaves, boxes, starts


@kernel()
def _first_equal_row(bits: Ints, columns: Ints, table: Ints, leader: Ints) -> None:
    """For each row, the first that equals it on `columns`, through an open hash table."""
    last = len(table) - 1
    for row in range(bits.shape[1]):
        code = np.uint64(0)
        for j in columns:
            code = (code ^ bits[j, row]) * np.uint64(0x9E3779B97F4A7C15)
            code ^= code >> np.uint64(32)
        code *= np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(code >> np.uint64(28)) & last
        while table[slot] >= 0:
            equal = True
            for j in columns:
                equal &= bits[j, row] == bits[j, table[slot]]
            if equal:
                break
            slot = (slot + 1) & last
        if table[slot] < 0:
            table[slot] = row
        leader[row] = table[slot]


@kernel()
def _list_rows(place: Ints, cursor: Ints, rows: Ints) -> None:
    for row in range(len(place)):
        rows[cursor[place[row]]] = row
        cursor[place[row]] += 1


@kernel(inner=True)
def _partition(keys: Floats, order: Ints, start: int, stop: int, pivot: float, ties: bool) -> Any:
    """Move keys below `pivot` (or equal, with `ties`) to the front, with no branch."""
    edge = np.uint64(start)
    for i in range(np.uint64(start), np.uint64(stop)):
        key, row = keys[i], order[i]
        keys[i], order[i] = keys[edge], order[edge]
        keys[edge], order[edge] = key, row
        edge += np.uint64((key < pivot) | (ties & (key == pivot)))
    return np.int64(edge)


@kernel()
def _order_points(
    values: Floats,
    columns: Ints,
    weights: Floats,
    n_real: int,
    order: Ints,
    keys: Floats,
    stack: Ints,
) -> None:
    """Halve `order` along its widest column again and again, cutting only between nodes."""
    stack[0, 0], stack[0, 1], depth = 0, len(order), 1
    seed = np.uint64(1)
    while depth:
        depth -= 1
        start, stop = stack[depth, 0], stack[depth, 1]
        if stop - start <= LANES:
            continue
        widest, column = -1.0, 0
        for j in range(len(columns)):
            least, most = np.inf, -np.inf
            for i in range(start, stop, (stop - start) // _SPREAD_SAMPLE):
                value = values[columns[j], order[i]]
                least = value if value < least else least
                most = value if value > most else most
            spread = (most - least) * (most - least) if j < n_real else weights[j] * (most > least)
            if spread > widest:
                widest, column = spread, columns[j]
        for i in range(start, stop):
            keys[i] = values[column, order[i]]
        unit = LANES
        while unit * LANES < stop - start:
            unit *= LANES
        cut = start + ((stop - start - 1) // unit + 1) // 2 * unit
        left, right = start, stop
        while left < cut < right:  # This is quickselect, whose random pivot suits sorted data too.
            seed = seed * np.uint64(6364136223846793005) + np.uint64(1)
            pivot = keys[left + np.int64(seed >> np.uint64(33)) % (right - left)]
            edge = _partition(keys, order, left, right, pivot, left > right)
            if edge == left:
                left = _partition(keys, order, left, right, pivot, left < right)
            elif edge <= cut:
                left = edge
            else:
                right = edge
        stack[depth, 0], stack[depth, 1] = start, cut
        stack[depth + 1, 0], stack[depth + 1, 1] = cut, stop
        depth += 2


@kernel()
def _fill_chunks(
    values: Floats,
    columns: Ints,
    order: Ints,
    place: Ints,
    points: Floats,
    low: Floats,
    high: Floats,
    levels: Ints,
) -> None:
    n = len(order)
    for i in range(n):
        place[order[i]] = i
    for j in range(len(columns)):
        for i in range(len(points) * LANES):
            value = values[columns[j], order[i]] if i < n else np.nan
            points[i >> LANE_BITS, j, i & (LANES - 1)] = value
    under_low, under_high, offset, count = points, points, 0, len(points)
    for start in levels:
        parents = (count + LANES - 1) >> LANE_BITS
        for i in range(parents * LANES):
            for j in range(len(columns)):
                least, most = np.nan, np.nan
                if i < count:
                    least, most = np.inf, -np.inf
                    for lane in range(LANES):  # A leaf is padded with NaN, which fails both tests.
                        below, above = (
                            under_low[offset + i, j, lane],
                            under_high[offset + i, j, lane],
                        )
                        least = below if below < least else least
                        most = above if above > most else most
                low[start + (i >> LANE_BITS), j, i & (LANES - 1)] = least
                high[start + (i >> LANE_BITS), j, i & (LANES - 1)] = most
        under_low, under_high, offset, count = low, high, start, parents
