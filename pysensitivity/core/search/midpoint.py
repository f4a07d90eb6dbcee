"""The sliding-midpoint k-d tree of Maneewongvatana and Mount (1999), with one row to a leaf.

It is slower than the tree of `Space`, and is here for its order: a tie goes to the row that the
search meets first. Every comparison and every rounding decides that order, so none may change.
The kernels avoid `min`, `max` and `int`, each of which numba would have to compile as well.
"""

from typing import NamedTuple

import numpy as np

from ..parallel import Cancellation
from ..types import Floats, Ints
from .compiling import kernel
from .ties import insert_sorted

_NEARLY_LONGEST = 0.999
_MOST_PENDING = 64  # The smaller child is split first, so only log2(n) nodes ever wait.
_SLICE_WORK = 1 << 30  # There are at most this many differences between two chances to stop.


class MidpointTree(NamedTuple):
    """`order` lists the rows from the lowest leaf to the highest. Node 0 is the root.

    A row of `links` has the column that a node cuts, its low child and its high child, where ~i
    stands for the leaf of row i. A row of `cuts` has the cut, and the ends of the box's side.
    """

    points: Floats
    order: Ints
    links: Ints
    cuts: Floats


def first_met(points: Floats, queries: Ints, k: int, stop: Cancellation | None = None) -> Ints:
    """The `k` rows of `points` nearest to each of the rows `queries`: shape (k, queries)."""
    n, d = points.shape
    links = np.empty((n - 1, 3), np.int64)
    tree = MidpointTree(points, np.arange(n, dtype=np.int64), links, np.empty((n - 1, 3)))
    boxes = np.empty((_MOST_PENDING, 2, d))
    boxes[0] = points.min(axis=0), points.max(axis=0)
    _grow(tree, boxes, np.empty((_MOST_PENDING, 3), np.int64))

    place = np.empty(n, np.int64)
    place[tree.order] = np.arange(n)
    turns = place[queries].argsort()  # Queries in the order of the leaves share the cache.
    out, step = np.empty((k, len(queries)), np.int32), max(1, _SLICE_WORK // (n * d + k * k))
    room = np.empty(k + 1), np.empty(k + 1, np.int64), np.empty(n, np.int64), np.empty(n)
    queries = queries.astype(np.int64)
    for some in np.split(turns, range(step, len(turns), step)):
        if stop is not None:
            stop.check()
        _search(tree, queries, some, room, out)
    return out


@kernel()
def _grow(tree: MidpointTree, boxes: Floats, pending: Ints) -> None:
    """Split every node. `boxes[0]` holds the lowest and the highest corner of the root.

    A row of `pending` has a node that waits, and its stretch of `order`.
    """
    points, order, links, cuts = tree
    pending[0, 0], pending[0, 1], pending[0, 2] = 0, 0, len(order)
    depth, nodes = 1, 1
    while depth:
        depth -= 1
        node, start, stop = pending[depth, 0], pending[depth, 1], pending[depth, 2]
        rows = order[start:stop]
        column, least, most = _widest_column(points, rows, boxes[depth])
        low, high = boxes[depth, 0, column], boxes[depth, 1, column]
        middle = (low + high) / 2
        cut = least if middle < least else most if middle > most else middle
        below = _move_to_front(points, column, rows, cut)
        equal = _move_to_front(points, column, rows[below:], np.nextafter(cut, np.inf))
        half = len(rows) // 2
        size = below if half < below else below + equal if half > below + equal else half
        if cut != middle:
            size = 1 if cut > middle else len(rows) - 1
        links[node, 0], cuts[node, 0], cuts[node, 1], cuts[node, 2] = column, cut, low, high

        for j in range(points.shape[1]):
            boxes[depth + 1, 0, j], boxes[depth + 1, 1, j] = boxes[depth, 0, j], boxes[depth, 1, j]
        larger = 1 if 2 * size < len(rows) else 0
        for side in (larger, 1 - larger):
            first, last = (start + size, stop) if side else (start, start + size)
            if last - first == 1:
                links[node, 1 + side] = ~order[first]
                continue
            links[node, 1 + side], boxes[depth, 1 - side, column] = nodes, cut
            pending[depth, 0], pending[depth, 1], pending[depth, 2] = nodes, first, last
            depth, nodes = depth + 1, nodes + 1


@kernel(inner=True)
def _widest_column(points: Floats, rows: Ints, box: Floats) -> tuple[int, float, float]:
    """Among the box's longest sides, the first column with the widest range, and that range."""
    longest = 0.0
    for j in range(points.shape[1]):
        side = box[1, j] - box[0, j]
        longest = side if side > longest else longest
    column, start, end = 0, 1.0, 0.0
    for j in range(points.shape[1]):
        side = box[1, j] - box[0, j]
        if side < _NEARLY_LONGEST * longest or side <= end - start:  # No range exceeds its side.
            continue
        least, most = np.inf, -np.inf
        for row in rows:
            x = points[row, j]
            least, most = x if x < least else least, x if x > most else most
        if most - least > end - start:
            column, start, end = j, least, most
    return column, start, end


@kernel(inner=True)
def _move_to_front(points: Floats, column: int, rows: Ints, cut: float) -> int:
    """Swap the rows below `cut` to the front, working in from both ends, and count them."""
    left, right = 0, len(rows) - 1
    while left <= right:
        if points[rows[left], column] < cut:
            left += 1
        elif points[rows[right], column] < cut:
            rows[left], rows[right] = rows[right], rows[left]
            left, right = left + 1, right - 1
        else:
            right -= 1
    return left


@kernel()
def _search(
    tree: MidpointTree,
    queries: Ints,
    turns: Ints,
    room: tuple[Floats, Ints, Ints, Floats],
    out: Ints,
) -> None:
    """Go depth first, to the near child first. A far child waits with a bound on its distance."""
    points, _, links, cuts = tree
    distances, candidates, waiting, bounds = room
    k = len(out)
    zero = k - k  # A literal 0 would make numba compile insert_sorted a second time.
    for turn in turns:
        query, count, worst = queries[turn], zero, np.inf
        waiting[0], bounds[0], depth = 0, 0.0, 1
        while depth and worst > 0:
            depth -= 1
            node, bound = waiting[depth], bounds[depth]
            if bound >= worst:
                continue
            while node >= 0:
                x, cut = points[query, links[node, 0]], cuts[node, 0]
                high = 1 if x >= cut else 0
                outside = x - cuts[node, 2] if high else cuts[node, 1] - x
                outside = outside if outside > 0 else 0.0
                waiting[depth] = links[node, 2 - high]
                bounds[depth] = bound + ((x - cut) * (x - cut) - outside * outside)
                node, depth = links[node, 1 + high], depth + 1
            distance = 0.0
            for j in range(points.shape[1]):
                gap = points[query, j] - points[~node, j]
                distance += gap * gap
            if distance < worst:
                insert_sorted(distances, candidates, zero, count, distance, ~node)
                count += count < k
                worst = distances[k - 1] if count == k else np.inf
        for i in range(k):
            out[i, turn] = candidates[i]
