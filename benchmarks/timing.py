"""Ways to time a call."""

import re
import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from .report import duration

_LEAST_SECONDS = 3


def once(call: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds on the clock, and what the call returned."""
    start = time.perf_counter()
    value = call()
    return time.perf_counter() - start, value


def medians(call: Callable[[Any], Any], options: Sequence[Any], repeats: int = 5) -> list[float]:
    """The seconds of `call` with each option, after a call that warms up.

    The options take turns, so that a drift in the machine's speed touches them all alike. Short
    calls are repeated for `_LEAST_SECONDS`, so that one slow moment cannot decide their median.
    """
    call(options[0])
    rounds: list[list[float]] = []
    while len(rounds) < repeats or sum(map(sum, rounds)) < _LEAST_SECONDS:
        rounds.append([once(partial(call, option))[0] for option in options])
    return [statistics.median(seconds) for seconds in zip(*rounds, strict=True)]


def time_and_peak(call: Callable[[], Any]) -> str:
    """The time of a call, and the peak memory of the whole process so far. Linux only."""
    seconds = once(call)[0]
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return f"{duration(seconds)}, {int(kilobytes) * 1024 / 1e6:,.0f} MB"


def in_new_process(function: Callable[..., Any], *args: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *args).result()
