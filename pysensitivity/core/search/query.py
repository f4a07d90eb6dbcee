"""The fast pass over the tree. It answers most queries, and lists the rest for `ties`.

Up to 32 queries walk the tree together. A query by itself would spend most of its time on branches
that the processor cannot predict, such as whether a chunk holds a nearer point. In a batch those
outcomes are noted down without a branch, and the work of several queries overlaps.
"""

import threading
from typing import Any

import numpy as np

from ..types import Floats, Ints
from .compiling import kernel
from .lanes import LANE_BITS, LANES, lowest_bit, next_above, points_within, queries_within
from .ties import Doubts, Metric, insert_sorted, widen
from .tree import Tree, empty_chunks

_MOST_LEVELS = 8

# numba need not test an unsigned index for wrapping round, but a variable must keep to one kind.
# Type checkers should take both for plain integers.
_unsigned: Any = np.uint32
_signed: Any = np.int64

# The state of a batch. As one record, it has sizes that the compiler knows, and Python hands over a
# single pointer.
_STATE = np.dtype(
    [
        ("limits", np.float64, LANES),  # For each query, the distance beyond which nothing matters,
        ("homes", np.uint32, LANES),  # its own chunk,
        ("starts", np.uint32, LANES),  # where its sorted candidates start,
        ("ends", np.uint32, LANES),  # where they end,
        ("chunks", np.uint32, LANES),  # the chunk that it measured last,
        ("nears", np.uint32, LANES),  # and a bit for each point there that is within its limit.
        ("pending", np.uint32, _MOST_LEVELS * LANES),  # The boxes to come, as box * 8 + level.
    ]
)
_THIS_THREAD = threading.local()

Batch = tuple[np.ndarray, Floats, Floats]
"""One record of `_STATE`, the queries' values (columns, queries), and each query's distances to
the points of its last chunk (queries, points)."""


def own_batch(columns: int) -> Batch:
    """Each thread keeps its working space, since making it takes as long as a small search."""
    batch = getattr(_THIS_THREAD, "batch", None)
    if batch is None or len(batch[1]) < columns:
        batch = np.empty(1, _STATE), empty_chunks(1, columns)[0], empty_chunks(1, LANES)[0]
        _THIS_THREAD.batch = batch
    return batch


@kernel()
def query_tree(
    tree: Tree,
    metric: Metric,
    queries: Ints,
    turns: Ints,
    width: int,
    out: Ints,
    doubts: Doubts,
    batch: Batch,
) -> tuple[int, int]:
    """For each t in `turns`, write the rows nearest to row `queries[t]` in `out[:, t]`.

    A query whose nearest rows may be tied goes to `doubts` instead. A batch has at most `width`
    queries, which share the free space in `doubts` for their candidates. Return the number of turns
    that were taken before that space ran out, and the number of doubts.
    """
    points, first, rows, place, boxes, levels = tree
    columns, _, _ = metric
    cases, distances, candidates = doubts
    states, centres, gaps = batch
    state = states[0]
    limits, homes, starts, ends = state.limits, state.homes, state.starts, state.ends
    chunks, nears, pending = state.chunks, state.nears, state.pending
    k, n_doubts, done, used = len(out), 0, 0, 0

    while done < len(turns) and used + len(first) <= len(candidates):
        # Gather the queries of one chunk, or of any if there are no boxes to share. A query is
        # itself a point of the tree, so its own chunk gives a first limit.
        size, room = 0, (len(candidates) - used) // width
        while size < width and done + size < len(turns):
            point = _unsigned(place[queries[turns[done + size]]])
            homes[size] = home = point >> LANE_BITS
            if len(levels) and home != homes[0]:
                break
            for j in range(len(columns)):
                centres[j, size] = points[home, _unsigned(columns[j]), point & (LANES - 1)]
            limit = 0.0
            if first[point + 1] - first[point] < k:
                points_within(points, home, metric, centres, size, limit, gaps)
                for _i in range(k - 1 if k <= LANES else LANES):
                    limit = next_above(gaps, size, limit)
            starts[size] = ends[size] = used + size * room
            limits[size], size = widen(limit), size + 1
        everyone = (1 << size) - 1

        # Walk the tree. Each query that is `asking` measures the chunk `shift` places from its own.
        # Tied points are listed in the order of these visits, so seeded results depend on it.
        pending[0], depth, shift = len(levels) - 2, 1, -1
        while depth:
            if len(levels):
                depth -= 1
                level, box = pending[depth] & 7, pending[depth] >> 3
                asking = queries_within(boxes, levels[level] + box, metric, centres, limits)
                asking, shift = asking & everyone, _signed(box) - homes[0]
                if asking and level:  # The child that holds the queries goes on top of the others.
                    own = _signed(homes[0] >> (LANE_BITS * (level - 1)))
                    for child in range(box * LANES + LANES - 1, box * LANES - 1, -1):
                        pending[depth] = child * 8 + level - 1
                        depth += (child != own) & (child < levels[level] - levels[level - 1])
                    pending[depth] = own * 8 + level - 1
                    depth += own >> LANE_BITS == box
                    continue
            else:
                asking, shift, depth = everyone, shift + 1, shift + 2 < len(points)
            hits = 0
            while asking:
                q = lowest_bit(asking)
                asking &= asking - 1
                chunk = homes[q] + shift
                chunks[q] = chunk = chunk - len(points) * (chunk >= len(points))
                nears[q] = near = points_within(points, chunk, metric, centres, q, limits[q], gaps)
                hits |= (near != 0) << q
            while hits:
                q = lowest_bit(hits)
                hits &= hits - 1
                start, end, near = _signed(starts[q]), _signed(ends[q]), _signed(nears[q])
                if end + LANES > start + room:
                    return done, n_doubts
                while near:
                    lane = lowest_bit(near)
                    near &= near - 1
                    point = chunks[q] * LANES + lane
                    insert_sorted(distances, candidates, start, end, gaps[q, lane], point)
                    end += 1
                if end - start >= k:
                    bound = widen(distances[start + k - 1])
                    limits[q] = limit = bound if bound < limits[q] else limits[q]
                    while distances[end - 1] > limit:
                        end -= 1
                ends[q] = end

        # Read off each answer, unless a tie may decide it.
        for q in range(size):
            turn, start, end = turns[done + q], starts[q], ends[q]
            for i in range(k):
                at, point = start + i, _unsigned(candidates[start + i])
                repeated = first[point + 1] - first[point] > 1
                if repeated or (at + 1 < end and distances[at + 1] <= widen(distances[at])):
                    cases[n_doubts, 0], cases[n_doubts, 1] = turn, used
                    for j in range(start, end):
                        distances[used], candidates[used] = distances[j], candidates[j]
                        used += 1
                    cases[n_doubts, 2], n_doubts = used, n_doubts + 1
                    break
                out[i, turn] = rows[first[point]]
        done += size
    return done, n_doubts
