"""Ways to time a call."""

import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any


def once(call: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds on the clock, and what the call returned."""
    start = time.perf_counter()
    value = call()
    return time.perf_counter() - start, value


def median(call: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """As `once`, after a call that warms up."""
    value = call()
    return statistics.median(once(call)[0] for _ in range(repeats)), value


def in_new_process(function: Callable[..., Any], *args: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *args).result()
