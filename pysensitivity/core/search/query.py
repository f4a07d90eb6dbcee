"""The fast pass over the tree. It answers most queries, and lists the rest for `ties`."""

import numpy as np

from ..types import Floats, Ints
from .compiling import kernel
from .lanes import LANE_BITS, LANES, boxes_within, lowest_bit, next_above, points_within
from .ties import Doubts, Metric, widen
from .tree import Tree

_LANE = LANES - 1
_ALL_LANES = (1 << LANES) - 1
_MAX_LEVELS = 12

Room = tuple[Floats, Ints, Floats, Ints, Ints]


def room_for(k: int) -> Room:
    """The working memory of `query_tree`.

    It holds the distances and the numbers of the k + 1 nearest points so far. For each level of the
    tree it holds the distances to a node's children, that node, and a bit for each child to visit.
    """
    nearest = np.empty(k + 1), np.empty(k + 1, np.int64)
    node, pending = np.empty(_MAX_LEVELS, np.int64), np.empty(_MAX_LEVELS, np.int64)
    return *nearest, np.empty((_MAX_LEVELS, LANES)), node, pending


@kernel()
def query_tree(
    tree: Tree, metric: Metric, queries: Ints, turns: Ints, out: Ints, doubts: Doubts, room: Room
) -> tuple[int, int]:
    """For each t in `turns`, write the rows nearest to row `queries[t]` in `out[:, t]`.

    Every query is itself a point of the tree, so the walk starts in its own chunk and climbs,
    entering only the boxes that could still hold one of the k nearest. A query whose nearest rows
    may be tied goes to `doubts` instead. Return the number of turns that were taken before
    `doubts` ran out of space, and the number of doubts.
    """
    points, first, rows, place, low, high, levels = tree
    columns, _, _, query = metric
    cases, distances, found = doubts
    least, best, gaps, node, pending = room
    k, n_doubts, start = len(out), 0, 0

    for done in range(len(turns)):
        if start + len(first) > len(found):
            return done, n_doubts
        turn = turns[done]
        own = place[queries[turn]]
        home = own >> LANE_BITS
        for j in range(len(columns)):
            query[j] = points[home, columns[j], own & _LANE]
        limit = 0.0
        if first[own + 1] - first[own] < k:
            points_within(points, home, metric, limit, gaps)
            for _i in range(k - 1 if k <= LANES else LANES):
                limit = next_above(gaps, limit)
        limit = widen(limit)
        for i in range(k + 1):
            least[i] = np.inf

        stop, chunk, level, top = start, home, 1, 0
        while chunk >= 0:
            near = points_within(points, chunk, metric, limit, gaps)
            while near:
                lane = lowest_bit(near)
                near &= near - 1
                gap, point = gaps[0, lane], chunk * LANES + lane
                distances[stop], found[stop] = gap, point
                stop += 1
                for i in range(k + 1):  # A sorted insertion, with no branch to mispredict.
                    other, swap = least[i], (best[i] ^ point) * (gap < least[i])
                    least[i], best[i] = gap if gap < other else other, best[i] ^ swap
                    gap, point = gap if gap > other else other, point ^ swap
            bound = widen(least[k - 1])
            limit = bound if bound < limit else limit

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

        for i in range(k):
            if least[i + 1] <= widen(least[i]) or first[best[i] + 1] - first[best[i]] > 1:
                cases[n_doubts, 0], cases[n_doubts, 1], cases[n_doubts, 2] = turn, start, stop
                n_doubts, start = n_doubts + 1, stop
                break
            out[i, turn] = rows[first[best[i]]]
    return len(turns), n_doubts
