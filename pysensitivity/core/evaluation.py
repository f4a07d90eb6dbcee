"""Running a model on batches of points, so that a failure loses none of the outputs before it."""

import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

from .parallel import share_out


class Outcome(NamedTuple):
    """What the model returned for a batch of `size` points, and the exception that stopped it.

    Run row by row, `returned` lists the outputs of the rows before the exception. A size of 0
    means that a worker process died, on some batch that has no outcome yet.
    """

    size: int
    returned: Any
    error: BaseException | None


def evaluate(
    model: Callable[[Any], Any], batches: Iterable[Any], by_row: bool, n_jobs: int | None
) -> Iterator[Outcome]:
    """The outcome of each batch in turn. With `by_row`, the model takes one point at a time."""
    try:
        yield from share_out(partial(_attempt, model, by_row), batches, n_jobs)
    except Exception as error:
        if not isinstance(error, BrokenExecutor) and type(error).__name__ != "KilledWorker":
            raise
        yield Outcome(0, [], error)


def _attempt(model: Callable[[Any], Any], by_row: bool, points: Any) -> Outcome:
    returned: Any = []
    try:
        if by_row:
            rows = getattr(points, "iloc", points)
            for i in range(len(points)):
                value = model(rows[i])  # it may be a buffer that the next call overwrites
                returned.append(value if isinstance(value, float) else deepcopy(value))
        else:
            returned = model(points)
    except (Exception, SystemExit) as error:
        # A note, unlike a traceback, survives the journey from another process.
        place = traceback.extract_tb(error.__traceback__)[-1]
        error.add_note(f"Raised in {place.name} ({place.filename}, line {place.lineno}).")
        return Outcome(len(points), returned, error)
    return Outcome(len(points), returned, None)
