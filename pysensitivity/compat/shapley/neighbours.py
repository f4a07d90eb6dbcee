"""The variance of Y among neighbours, which R's estimators all average, and what ties do to it.

R gives a tie to a row that depends on the order of the rows. Many queries then share the same few
neighbours, and more rows do not help. So each mean is also taken with the ties broken at random,
and a warning follows if that moves an index.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from ...core.parallel import Cancellation
from ...core.search import Search, Space
from ...core.terms import conditional_variance
from ...core.types import Floats, Ints
from ...errors import warn

UNTIED = -1

_TERMS_AT_ONCE = 1 << 13
_LARGEST_QUIET_SHIFT = 0.04
_FAIR_USES = 4  # A row that ends the neighbours of more queries than this is favoured.
_CHANCE = 4  # A sum within this many standard errors of 0 may be noise in one of many subsets.


class Twofold(NamedTuple):
    """The same quantities under R's rule for ties, and with the ties broken at random."""

    by_rule: Floats
    at_random: Floats


class TwofoldSpace(Space):
    """A space that answers twice, in the shape (2, k, queries).

    The first answer follows the search's own rule. The second breaks ties at random, without
    drawing from R's stream, and is `UNTIED` for a query that has no tie to break.
    """

    def answer(self, search: Search, k: int, stop: Cancellation) -> Ints:
        both = np.full((2, k, len(search.queries)), UNTIED, np.int32)
        already_random = search.ranks is not None
        both[0] = self.nearest(search, k, stop, both[1, :0] if already_random else both[1])
        return both


def mean_variances(
    y: Floats,
    answers: Generator[tuple[int, Ints], None, None],
    size: int,
    count: Callable[[int], Any],
) -> Twofold:
    """For each label below `size` and each column of `y`, the mean variance among neighbours.

    `answers` has labels with answers in the form of `TwofoldSpace`. A label without any gets 0.
    `count` is told the number of queries in each answer, to show progress.
    """
    totals, shifts = np.zeros((2, size, y.shape[1]))
    counts = np.zeros(size)
    with closing(answers):
        for batch in _in_batches(answers, _TERMS_AT_ONCE // y.shape[1], count):
            by_rule = np.hstack([both[0] for _, both in batch])
            terms, stop = conditional_variance(y.take(by_rule, axis=0)), 0
            for label, both in batch:
                start, stop = stop, stop + both.shape[2]
                totals[label] += terms[start:stop].sum(axis=0)
                counts[label] += stop - start
                if len(tied := (both[1, 0] != UNTIED).nonzero()[0]):
                    others = conditional_variance(y.take(both[1][:, tied], axis=0))
                    shifts[label] += _shift(others - terms[start + tied], both[0, -1, tied])
    divisors = np.maximum(counts, 1)[:, None]
    return Twofold(totals / divisors, (totals + shifts) / divisors)


def _in_batches(
    answers: Iterable[tuple[int, Ints]], least: int, count: Callable[[int], Any]
) -> Iterator[list[tuple[int, Ints]]]:
    """Lists of answers with `least` queries. NumPy takes as long for ten queries as for 1,000."""
    batch, queries = [], 0
    for label, both in answers:
        batch.append((label, both))
        count(both.shape[2])
        if (queries := queries + both.shape[2]) >= least:
            yield batch
            batch, queries = [], 0
    if batch:
        yield batch


def _shift(changes: Floats, winners: Ints) -> Floats:
    """The sum of the `changes` that random ties make to some terms, where the rule is to blame.

    `winners` has the row that the rule gave each tie to. The rule does harm if it gives many ties
    to one row, or if its choices lean one way, as in a table that is sorted by the output. Other
    changes only trade one sampling error for another, as between the two sides of a rank.
    """
    favoured = np.bincount(winners)[winners] > _FAIR_USES
    rest = changes[~favoured]
    lean = rest.sum(axis=0)
    beyond_chance = lean**2 > _CHANCE**2 * np.square(rest).sum(axis=0)
    return changes[favoured].sum(axis=0) + lean * beyond_chance


def warn_if_ties_matter(indices: Twofold, names: Sequence[str], remedy: str) -> None:
    """`indices` has a row for each of the `names`, and may have a column for each output."""
    shifts = np.nan_to_num(np.abs(indices.at_random - indices.by_rule))
    at = np.unravel_index(shifts.argmax(), shifts.shape)
    if shifts[at] > _LARGEST_QUIET_SHIFT:
        name, (by_rule, at_random) = names[int(at[0])], (values[at] for values in indices)
        warn(
            "Ties between neighbours move the result: R's rule settles them by the order of the "
            f"rows, and gives {name!r} {by_rule:.3f}, where breaking them at random gives about "
            f"{at_random:.3f}. {remedy}"
        )
