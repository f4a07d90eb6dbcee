"""Names that are short enough to draw, and still differ."""

from collections.abc import Iterable
from itertools import takewhile
from typing import Any

_LONGEST = 45
_CONTEXT = 6  # The characters kept before the place where two long names part.


def short_labels(names: Iterable[Any]) -> list[str]:
    """Cut long names in the middle, or elsewhere if the middle is where they differ."""
    texts = [str(name) for name in names]
    half = _LONGEST // 2
    labels = [x if len(x) <= _LONGEST else f"{x[:half]}…{x[-half:]}" for x in texts]
    for label in {label for label in labels if labels.count(label) > 1}:
        twins = [i for i, other in enumerate(labels) if other == label]
        letters = zip(*(texts[i] for i in twins), strict=False)
        shared = len(list(takewhile(lambda column: len(set(column)) == 1, letters)))
        start = max(shared - _CONTEXT, 12)
        for i in twins:
            more = "…" * (len(texts[i]) > start + 30)
            labels[i] = f"{texts[i][:12]}…{texts[i][start : start + 30]}{more}"
    return [x if labels.count(x) == 1 else f"{x} [{i}]" for i, x in enumerate(labels)]
