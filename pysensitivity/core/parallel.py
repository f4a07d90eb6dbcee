"""Sharing tasks out through joblib, with results in the order of the tasks."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from itertools import chain, islice
from typing import TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")


class Cancellation:
    """Tells threads to give up. Unlike an event it can be pickled; joblib stops other processes."""

    def __init__(self) -> None:
        self._requested = False

    def request(self) -> None:
        self._requested = True

    def check(self) -> None:
        if self._requested:
            raise CancelledError


def share_out(
    work: Callable[[Task], Answer],
    tasks: Iterable[Task],
    n_jobs: int | None,
    threads: int | None = None,
) -> Iterator[Answer]:
    """Yield `work(task)` for each task. Tasks are made only a little ahead of the workers.

    `n_jobs=None` follows `joblib.parallel_config`, and is otherwise one worker. Work that releases
    the GIL passes `threads`: threads are then preferred to processes, and that is their default.
    """
    import joblib

    if n_jobs is None and joblib.effective_n_jobs(None) == 1:
        n_jobs = threads
    rest = iter(tasks)
    head = list(islice(rest, 2))
    if len(head) < 2:
        yield from map(work, head)
        return
    prefer = "threads" if threads else None
    # max_nbytes=None: a worker gets arrays of its own, not read-only memory maps.
    pool = joblib.Parallel(
        n_jobs, prefer=prefer, return_as="generator", max_nbytes=None, batch_size=1
    )
    # A task travels inside its function. Arrays passed as arguments would be scattered over a
    # Dask cluster, and lost for good with the worker that held them.
    answers = pool(joblib.delayed(partial(work, task))() for task in chain(head, rest))
    try:
        for answer in answers:  # noqa: UP028 - `yield from` would close it outside the filter
            yield answer
    finally:
        with warnings.catch_warnings():  # joblib remarks on the tasks that an early stop drops
            warnings.filterwarnings("ignore", module="joblib")
            answers.close()
