"""Dealing rows out to replicates, folds and blocks."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..types import Ints
from .rows import Rows

REPLICATES = 128  # Student's quantile is then within 1% of the normal one.
# These bound the work and the memory. The first block chooses the terms, so it grows with the rows.
_FOUR_FOLDS_UP_TO, _ROWS_IN_BLOCK = 1 << 16, (40_000, 100_000)


@dataclass(frozen=True, eq=False)
class Folds:
    """The `rows`, in `blocks` that are fitted apart, and the `replicate` that each row is in.

    Within a block, the rows are sorted by replicate. A replicate's number modulo `count` is its
    fold. A cluster lies in one replicate. `source` has the place that each row had at first.
    """

    rows: Rows
    source: Ints
    blocks: list[slice]
    replicate: Ints
    replicates: int
    count: int

    @classmethod
    def dealt(cls, rows: Rows, rng: np.random.Generator) -> "Folds":
        """Deal the clusters out at random, or the observations if there are no clusters."""
        clusters = np.unique(rows.clusters, return_inverse=True)[1]
        if rows.companions or rows.counts.max() == 1:
            source: Ints = np.arange(len(clusters))
            replicate: Ints = rng.permutation(int(clusters.max()) + 1)[clusters] % REPLICATES
        else:
            rows, source, replicate = _observations(rows, rng)
        blocks = -(-len(source) // int(np.clip(len(source) // 8, *_ROWS_IN_BLOCK)))
        block = rng.permutation(len(source)) % blocks if blocks > 1 else np.zeros_like(source)
        order = np.lexsort((replicate, block))
        spans = [slice(*pair) for pair in pairwise(np.cumsum([0, *np.bincount(block)]).tolist())]
        replicates = int(replicate.max()) + 1
        folds = 2 if len(order) > _FOUR_FOLDS_UP_TO and replicates == REPLICATES else 4
        return cls(rows[order], source[order], spans, replicate[order], replicates, folds)


def _observations(rows: Rows, rng: np.random.Generator) -> tuple[Rows, Ints, Ints]:
    """Rows of independent observations, split among the replicates, with source and replicate.

    However large its count, a row needs no more than one part in each replicate.
    """
    counts = rows.counts.astype(np.int64)
    common = np.flatnonzero(counts > REPLICATES)
    single = np.repeat(np.arange(len(counts)), np.where(counts > REPLICATES, 0, counts))
    parts = rng.multinomial(counts[common], np.full(REPLICATES, 1 / REPLICATES))
    row, replicate = np.nonzero(parts)
    source, sizes = (
        np.append(single, common[row]),
        np.append(np.ones(len(single)), parts[parts > 0]),
    )
    split = rows[source]
    weights, clusters = split.weights * sizes / split.counts, np.arange(len(source))
    replicate = np.append(rng.permutation(len(single)) % REPLICATES, replicate)
    replicate = np.unique(replicate, return_inverse=True)[1]
    return (
        replace(split, weights=weights, counts=sizes.astype(float), clusters=clusters),
        source,
        replicate,
    )
