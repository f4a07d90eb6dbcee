"""The subsets that a fitted estimator regresses on, and the estimates that their totals give."""

import numpy as np

from ..core.aggregation import subset_aggregation
from ..core.elements import ALL_SUBSETS_UP_TO, Elements, end_subsets
from ..core.fitting.subset_fits import Subsets, Totals
from ..core.subsets import members
from ..core.types import Floats, Ints
from ..core.uncertainty import Tally, independent_sum

# These only bound the work and the memory.
_MOST_ELEMENTS = 1 << 15  # The elements of all the outputs count together.
_ORDER_WORK = 1 << 26  # The residuals that the orders may take, in one fold.
_MOST_COMPONENTS, _PAIRS = 16, (16, 256)


def lists_subsets(p: int, outputs: int) -> bool:
    return p <= 4 or (p <= ALL_SUBSETS_UP_TO and outputs << p <= _MOST_ELEMENTS)


def choose_subsets(p: int, rows: int, outputs: int, rng: np.random.Generator) -> Subsets:
    """The players that are known in each E_u, and random orders if not every u can be listed.

    Each order comes with its reverse, which shares any interaction of two players exactly.
    """
    if lists_subsets(p, outputs):
        return Subsets(~members(np.arange(2**p), p), np.empty((0, p), np.int64))
    orders = np.argsort(rng.random((_pairs(p, rows, outputs), p)))
    return Subsets(~end_subsets(p), np.stack([orders, orders[:, ::-1]], axis=1).reshape(-1, p))


def count_subsets(p: int, rows: int, outputs: int) -> int:
    """How many regressions `choose_subsets` asks for."""
    return 2**p if lists_subsets(p, outputs) else 2 * (p + 1) * (_pairs(p, rows, outputs) + 1)


def _pairs(p: int, rows: int, outputs: int) -> int:
    return int(np.clip(_ORDER_WORK // (2 * p * max(rows, 2000) * outputs), *_PAIRS))


def from_totals(totals: Totals, counts: Floats | Ints) -> Elements:
    """The means over the rows, whose weight in each replicate is `counts`, with their errors."""
    elements, replicates = _means(totals.listed, counts), [len(counts)]
    if not len(totals.by_order):
        return Elements(subset_aggregation(elements), elements, elements[-1].copy(), replicates)
    _, p, outputs = totals.by_order.shape
    pairs = totals.by_order.reshape(-1, 2, p, outputs).mean(axis=1) / counts.sum()
    tally = Tally(p, len(pairs), outputs)
    tally.add(np.arange(p), np.arange(len(pairs))[:, None], pairs - pairs.mean(axis=0))
    parts = independent_sum([_means(totals.gains, counts), tally.estimates()], [1, 1])
    elements = np.pad(elements, [(0, 0), (0, len(pairs)), (0, 0)])
    return Elements(parts, elements, elements[-1].copy(), [*replicates, len(pairs)])


def principal_components(y: Floats) -> Floats:
    """Orthonormal rows that nearly span many centred outputs (outputs, rows), each scaled alike."""
    scaled = y / (np.linalg.norm(y, axis=1, keepdims=True) + 1e-300)
    if len(y) == 1:
        return scaled
    _, sizes, components = np.linalg.svd(scaled, full_matrices=False)
    return components[:_MOST_COMPONENTS][sizes[:_MOST_COMPONENTS] > 1e-3]


def _means(sums: Floats, counts: Floats | Ints) -> Floats:
    return Tally.of_sums(sums, counts).estimates()
