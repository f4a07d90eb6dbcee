"""Which subsets `shapleysobol_knn` estimates, in R's order, and what it makes of them.

R lists subsets in groups of one size. A group is a matrix with one subset in each column.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np

from ... import arguments
from ...core.aggregation import permutation_gains, subset_aggregation
from ...core.types import Floats, Ints
from ...inputs.limits import check_subsets

_BYTES_PER_SUBSET = 400


def read_U(U: Any, names: list[str]) -> int | list[Ints] | None:
    """None, 0, 1, or subsets as positions."""
    if U is None:
        return None
    if np.isscalar(U) and U in (0, 1):
        return int(U == 1)
    if np.isscalar(U) or not len(U):
        raise ValueError(
            "U must be None (Shapley effects), 1 (first-order indices), 0 (total indices), a list "
            f"of subsets, or a NumPy matrix of 0 and 1; got {U!r}."
        )
    if getattr(U, "ndim", 1) == 2:
        marks = arguments.numbers(U, "U")
        if marks.shape[1] != len(names) or not np.isin(marks, (0, 1)).all():
            raise ValueError(
                f"U as a matrix must hold only 0 and 1, in {len(names)} columns, one for each "
                f"input; got shape {marks.shape}. To give positions, pass a list of lists."
            )
        subsets: list[Ints] = [np.flatnonzero(row) for row in marks]
    else:
        name = "U (a list of subsets; pass a 0/1 matrix as a NumPy array)"
        subsets = [arguments.positions(subset, name, names) for subset in U]
    if not all(len(subset) for subset in subsets):
        raise ValueError("U has an empty subset, whose index is 0 by definition. Leave it out.")
    return subsets


def check_all_subsets(p: int) -> None:
    check_subsets(p, _BYTES_PER_SUBSET, "Pass n_perm, to follow random permutations instead.")


def list_subsets(p: int, U: int | list[Ints] | None, perms: Ints | None) -> list[Ints]:
    """The groups of subsets. For Shapley effects they have the sizes 1 ... p."""
    if isinstance(U, list):
        return _by_size(U)
    if U is not None:
        return _by_size([i] if U else [j for j in range(p) if j != i] for i in range(p))
    if perms is None:
        return _by_size(u for size in range(1, p + 1) for u in combinations(range(p), size))
    visited: dict[int, Ints] = {}
    for order, masks in zip(perms, _prefix_masks(perms), strict=True):
        for size in range(1, p + 1):
            visited.setdefault(masks[size - 1], order[:size])
    return _by_size(visited.values())


def _by_size(subsets: Iterable[Any]) -> list[Ints]:
    groups: dict[int, list[Any]] = {}
    for subset in subsets:
        groups.setdefault(len(subset), []).append(subset)
    return [np.array(group, dtype=np.int64).T for group in groups.values()]


def _prefix_masks(perms: Ints) -> Any:
    """Python integers, which have room for any number of inputs."""
    return np.cumsum(1 << perms.astype(object), axis=1)


def shapley_from_closed(closed: Floats, groups: list[Ints], perms: Ints | None) -> Floats:
    """The effects from VE_u of every subset in `groups`. They sum to VE of the full set."""
    kind = np.int64 if perms is None else object
    masks = np.concatenate([(1 << group.astype(kind)).sum(axis=0) for group in groups])
    if perms is None:
        elements = np.zeros(len(closed) + 1)
        elements[masks] = closed
        return subset_aggregation(elements)
    lookup = dict(zip(masks, closed, strict=True))
    chains = np.array([[0, *map(lookup.get, row)] for row in _prefix_masks(perms)])
    return permutation_gains(chains, perms).mean(axis=0)
