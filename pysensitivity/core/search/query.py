"""The search kernel: a fast pass over the tree, then `settle` where it leaves a doubt."""

import numpy as np

from ..jit import kernel
from ..types import Ints
from .lanes import LANE_BITS, LANES, boxes_within, lowest_bit, next_above, points_within
from .ties import Metric, Rounding, fixed_key, insert_sorted, is_tied, settle, widen
from .tree import Tree

_LANE = LANES - 1
_ALL_LANES = (1 << LANES) - 1
_MAX_LEVELS = 12
_TOLERANT = int(Rounding.TOLERANT)


@kernel()
def query_tree(
    tree: Tree,
    metric: Metric,
    rounding: int,
    summed: Ints,
    queries: Ints,
    turns: Ints,
    ranks: Ints,
    keys: Ints,
    out: Ints,
    drawn: Ints,
) -> None:
    """For each t in `turns`, write the rows nearest to row `queries[t]` in `out[:, t]`.

    Every query is itself a point of the tree, so the walk starts in its own chunk and climbs,
    entering only the boxes that could still hold one of the k nearest. Where a tie decides who
    they are, `drawn[:, t]` gets a random choice among the tied rows, unless `drawn` is empty.
    """
    points, first, rows, place, low, high, levels = tree
    columns, _, _, query = metric
    k, n_points = len(out), len(first) - 1
    distances, found = np.empty(n_points), np.empty(n_points, np.int64)
    scratch, chosen = np.empty(k + 1 + len(columns)), np.empty(k + 1, np.int64)
    gaps = np.empty((_MAX_LEVELS, LANES))  # row 0 for points, row l for the boxes of level l
    node, pending = np.empty(_MAX_LEVELS, np.int64), np.empty(_MAX_LEVELS, np.int64)

    for turn in turns:
        own = place[queries[turn]]
        home = own >> LANE_BITS
        for j in range(len(columns)):
            query[j] = points[home, columns[j], own & _LANE]
        limit = 0.0
        if first[own + 1] - first[own] < k:
            points_within(points, home, metric, limit, gaps)
            for _i in range(min(k, LANES + 1) - 1):
                limit = next_above(gaps, limit)
        limit = widen(limit)

        count, chunk, level, top = 0, home, 1, 0
        while chunk >= 0:
            near = points_within(points, chunk, metric, limit, gaps)
            while near:
                lane = lowest_bit(near)
                near &= near - 1
                if gaps[0, lane] <= limit:
                    insert_sorted(distances, found, count, gaps[0, lane], chunk * LANES + lane)
                    count += 1
                    if count >= k:
                        limit = min(limit, widen(distances[k - 1]))
                        while distances[count - 1] > limit:
                            count -= 1

            if len(levels) == 0:
                chunk = chunk + 1 if chunk + 1 < len(points) else 0
                chunk = -1 if chunk == home else chunk
                continue
            chunk = -1
            while chunk < 0 and level <= len(levels):
                if level > top:  # climb, and look at all but the branch that we came from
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

        clear = count == k
        for i in range(k if clear else 0):
            clear &= first[found[i] + 1] - first[found[i]] == 1
            clear &= i == 0 or distances[i] > widen(distances[i - 1])
            chosen[i] = rows[first[found[i]]]
        tied = not clear and len(drawn) > 0 and is_tied(first, distances, found, count, k)
        if not clear:
            rank = ranks[turn if len(ranks) > 1 else 0]
            key = keys[turn] | np.uint64(1) if len(keys) else np.uint64(0)
            settle(points, first, rows, metric, rounding, summed, rank, key, distances, found,
                   count, scratch, chosen)  # fmt: skip
        for i in range(k):
            out[i, turn] = chosen[i]
        if tied:
            settle(points, first, rows, metric, int(np.int64(_TOLERANT)), summed, ranks[0],
                   fixed_key(turn), distances, found, count, scratch, chosen)  # fmt: skip
            for i in range(k):
                drawn[i, turn] = chosen[i]
