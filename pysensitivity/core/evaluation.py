"""Running a model on batches of points, so that a failure in one loses no other's outputs."""

import pickle
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any

from .parallel import share_out


@dataclass(frozen=True)
class Outcome:
    """What the model returned for `size` points from row `start`, and any exception that it raised.

    Run row by row, `returned` lists the outputs of the rows before the exception.
    """

    start: int
    size: int
    returned: Any
    error: BaseException | None = None
    description: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        """An exception that cannot leave its process must not take the outputs down with it."""
        error = self.error
        try:
            pickle.loads(pickle.dumps(error))
        except Exception:
            error = RuntimeError(self.description)
        return Outcome, (self.start, self.size, self.returned, error, self.description)


def evaluate(
    model: Callable[[Any], Any], batches: Iterable[Any], by_row: bool, n_jobs: int | None
) -> Generator[Outcome, None, None]:
    """The outcome of each batch, as it ends. With `by_row`, the model takes one point at a time."""
    yield from share_out(
        partial(_attempt, model, by_row), _numbered(batches), n_jobs, ordered=False
    )


def is_dead_worker(error: BaseException) -> bool:
    """Whether joblib or Dask reports that a process died."""
    return isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"


def describe(error: BaseException) -> str:
    """The type and message of an exception, even of one that cannot be printed."""
    with suppress(Exception):
        if message := str(error):
            return f"{type(error).__name__}: {message}"
    return type(error).__name__


def _numbered(batches: Iterable[Any]) -> Iterator[tuple[int, Any]]:
    start = 0
    for points in batches:
        yield start, points
        start += len(points)


def _attempt(model: Callable[[Any], Any], by_row: bool, batch: tuple[int, Any]) -> Outcome:
    start, points = batch
    returned: Any = []
    try:
        if by_row:
            rows = getattr(points, "iloc", points)
            for i in range(len(points)):
                value = model(rows[i])  # It may be a buffer that the next call overwrites.
                returned.append(value if isinstance(value, float) else deepcopy(value))
        else:
            returned = model(points)
    except BaseException as error:
        # A note, unlike a traceback, survives the journey from another process.
        place = traceback.extract_tb(error.__traceback__)[-1]
        with suppress(Exception):
            error.add_note(f"Raised in {place.name} ({place.filename}, line {place.lineno}).")
        return Outcome(start, len(points), returned, error, describe(error))
    return Outcome(start, len(points), returned)
