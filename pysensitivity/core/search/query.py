"""The fast pass over the tree. It answers most queries, and lists the rest for `ties`."""

import threading

import numpy as np

from ..types import Floats, Ints
from .compiling import kernel
from .lanes import LANE_BITS, LANES, boxes_within, lowest_bit, next_above, points_within
from .ties import Doubts, Metric, insert_sorted, widen
from .tree import Tree, empty_chunks

_LANE = LANES - 1
_ALL_LANES = (1 << LANES) - 1
_MAX_LEVELS = 12

Path = tuple[Floats, Ints, Ints]
"""For each level of the tree: the distances to a node's children, that node, and a bit for each
child that is still to be visited. Level 0 has the distances to the points of a chunk."""


class _OwnPath(threading.local):
    """Each thread keeps one path for all its searches, since aligning a new one takes long."""

    def __init__(self) -> None:
        node, pending = np.empty(_MAX_LEVELS, np.int64), np.empty(_MAX_LEVELS, np.int64)
        self.path: Path = empty_chunks(1, _MAX_LEVELS)[0], node, pending


this_thread = _OwnPath()


@kernel()
def query_tree(
    tree: Tree, metric: Metric, queries: Ints, turns: Ints, out: Ints, doubts: Doubts, path: Path
) -> tuple[int, int]:
    """For each t in `turns`, write the rows nearest to row `queries[t]` in `out[:, t]`.

    Every query is itself a point of the tree, so the walk starts in its own chunk and climbs,
    entering only the boxes that could still hold one of the k nearest. A query whose nearest rows
    may be tied goes to `doubts` instead. Return the number of turns that were taken before
    `doubts` ran out of space, and the number of doubts.
    """
    points, first, rows, place, low, high, levels = tree
    columns, _, _, query = metric
    cases, distances, candidates = doubts
    gaps, node, pending = path
    k, n_doubts = len(out), 0
    start = k - k  # A literal 0 would make numba compile insert_sorted a second time.

    for done in range(len(turns)):
        if start + len(first) > len(candidates):
            return done, n_doubts
        turn = turns[done]
        query_point = place[queries[turn]]
        home = query_point >> LANE_BITS
        for j in range(len(columns)):
            query[j] = points[home, columns[j], query_point & _LANE]
        limit = 0.0
        if first[query_point + 1] - first[query_point] < k:
            points_within(points, home, metric, limit, gaps)
            for _i in range(k - 1 if k <= LANES else LANES):
                limit = next_above(gaps, limit)
        limit = widen(limit)

        stop, chunk, level, top = start, home, 1, 0
        while chunk >= 0:
            near = points_within(points, chunk, metric, limit, gaps)
            while near:
                lane = lowest_bit(near)
                near &= near - 1
                gap = gaps[0, lane]
                if gap <= limit:
                    insert_sorted(distances, candidates, start, stop, gap, chunk * LANES + lane)
                    stop += 1
                    if stop - start >= k:
                        bound = widen(distances[start + k - 1])
                        limit = bound if bound < limit else limit
                        while distances[stop - 1] > limit:
                            stop -= 1

            if len(levels) == 0:
                chunk = chunk + 1 if chunk + 1 < len(points) else 0
                chunk = -1 if chunk == home else chunk
                continue
            chunk = -1
            while chunk < 0 and level <= len(levels):
                if level > top:  # Climb, and look at all but the branch that we came from.
                    branch = home >> (LANE_BITS * top)
                    top, child, allowed = level, branch >> LANE_BITS, ~(1 << (branch & _LANE))
                elif pending[level] == 0:
                    level += 1
                    continue
                else:
                    lane = lowest_bit(pending[level])
                    pending[level] &= pending[level] - 1
                    if gaps[level, lane] > limit:
                        continue
                    child, allowed = node[level] * LANES + lane, _ALL_LANES
                    if level == 1:
                        chunk = child
                        continue
                    level -= 1
                node[level], at = child, levels[level - 1] + child
                pending[level] = allowed & boxes_within(low, high, at, metric, limit, gaps, level)

        for i in range(start, start + k):
            point = candidates[i]
            repeated = first[point + 1] - first[point] > 1
            if repeated or (i + 1 < stop and distances[i + 1] <= widen(distances[i])):
                cases[n_doubts, 0], cases[n_doubts, 1], cases[n_doubts, 2] = turn, start, stop
                n_doubts, start = n_doubts + 1, stop
                break
            out[i - start, turn] = rows[first[point]]
    return len(turns), n_doubts
