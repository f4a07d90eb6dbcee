"""Refusing work that cannot fit, before anything is allocated."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

MAX_SUBSET_INPUTS = 26
"""The most inputs whose subsets are ever listed."""

_CGROUP_FILES = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_UNKNOWN_MEMORY = 64 << 30
_ALWAYS_FITS = 1 << 24


def memory_limit() -> int:
    """The bytes that this process may use, given the machine, its container and ulimit."""
    if sys.platform == "win32":
        return _UNKNOWN_MEMORY
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    limits = [page * os.sysconf("SC_PHYS_PAGES")]
    for name in _CGROUP_FILES:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    if (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        with suppress(OSError):  # libraries have already mapped part of it
            cap -= page * int(Path("/proc/self/statm").read_text().split()[0])
        limits.append(max(cap, 0))
    return min(limits)


def amount(n: int) -> str:
    """A count of any size, readably."""
    if n < 10**15:
        return f"{n:,}"
    exponent = int(math.log10(n))
    return f"{n / 10**exponent:.1f}e{exponent}"


def _size(n_bytes: int) -> str:
    return f"{n_bytes / 1e9:.2f} GB" if n_bytes < 10**11 else f"{amount(n_bytes // 10**9)} GB"


def check_memory(n_bytes: int, what: str, remedy: str) -> None:
    """Refuse `what` if it needs more memory than there is."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (limit := memory_limit()):
        raise ValueError(
            f"{what} would need about {_size(n_bytes)} of memory, and only {_size(limit)} can be "
            f"used here. {remedy}"
        )


def check_subsets(p: int, bytes_each: int, remedy: str) -> None:
    """Refuse to list all the subsets of `p` inputs if they are too many."""
    what = f"All {amount(2**p)} subsets of {p} inputs"
    check_memory(bytes_each << p, what, remedy)
    if p > MAX_SUBSET_INPUTS:
        raise ValueError(
            f"{what} would need about {_size(bytes_each << p)} of memory; the limit is "
            f"{MAX_SUBSET_INPUTS} inputs. {remedy}"
        )
