"""Finding independent blocks of inputs in an estimated covariance matrix.

The method is that of Broto, Bachoc, Clouvel and Martinez (2022): correlations up to a threshold
count as 0, and a penalised likelihood chooses the threshold.
"""

import numpy as np

from .gaussian import block
from .types import Floats, Ints


def threshold_partitions(strengths: Floats, d: int, largest: int) -> list[Ints]:
    """The partitions that thresholds give, from the finest, while no block exceeds `largest`.

    `strengths` has a value for each pair i < j, by rows. Each but the smallest is a threshold,
    whose blocks are joined by the pairs strictly above it. An input's label is the first member
    of its block.
    """
    from scipy.cluster.hierarchy import linkage

    labels = np.arange(d)
    partitions: list[Ints] = [labels]
    if d < 3:
        return partitions
    lowest = np.partition(strengths, 1)[1]
    # Single linkage lists the pairs that join two blocks, from the strongest. It numbers the block
    # that its step k makes d + k.
    steps = linkage(-strengths, "single")
    heights, firsts = np.append(-steps[:, 2], -np.inf), list(range(d))
    for k, (a, b, _, size) in enumerate(steps):
        if size > largest or heights[k] <= lowest:
            break
        first, other = sorted((firsts[int(a)], firsts[int(b)]))
        firsts.append(first)
        labels = np.where(labels == other, first, labels)
        if heights[k + 1] < heights[k]:
            partitions.append(labels)
    return partitions


def penalised_scores(cov: Floats, partitions: list[Ints], kappa: float) -> Floats:
    """Σ over the blocks of log det(cov of the block)/d + κ·size², for ever coarser partitions."""
    d = len(cov)
    terms, sizes, scores = np.zeros(d), np.zeros(d, np.int64), []
    for labels in partitions:
        previous, sizes = sizes, np.bincount(labels, minlength=d)
        for label in np.flatnonzero(sizes != previous):
            inputs = np.flatnonzero(labels == label)
            log_det = np.linalg.slogdet(block(cov, inputs, inputs))[1]
            terms[label] = log_det / d + kappa * len(inputs) ** 2
        scores.append(terms.sum())
    return np.array(scores)
