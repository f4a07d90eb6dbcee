"""Refusing work that cannot fit, before anything is allocated."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MAX_SUBSET_INPUTS = 26
"""The most inputs whose subsets are ever listed."""

_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_UNKNOWN_MEMORY = 64 << 30
_ALWAYS_FITS = 1 << 24


class TooLargeError(ValueError):
    """The work would not fit in memory."""


def memory_limit() -> int:
    """The bytes that this process may use, given the machine, its container or job, and ulimit."""
    if sys.platform == "win32":
        return _UNKNOWN_MEMORY
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    limits = [page * os.sysconf("SC_PHYS_PAGES")]
    for path in _cgroup_files():
        with suppress(OSError, ValueError):  # A group without a limit has no file, or "max" in it.
            limits.append(int(path.read_text()))
    if (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        with suppress(OSError):  # Libraries have already mapped part of the address space.
            cap -= page * int(Path("/proc/self/statm").read_text().split()[0])
        limits.append(max(cap, 0))
    return min(limits)


def _cgroup_files() -> Iterator[Path]:
    """Where the limits of this process's control group are, and of each group above it.

    A container has its limit at the root, and a batch job further down.
    """
    groups = {"": "/", "memory": "/"}  # By controller, which version 2 of cgroups leaves empty.
    with suppress(OSError, ValueError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), path)
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        group = Path(groups[controller].lstrip("/"))
        yield from (_CGROUPS / controller / folder / name for folder in (group, *group.parents))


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
        raise TooLargeError(
            f"{what} would need about {_size(n_bytes)} of memory, and only {_size(limit)} can be "
            f"used here. {remedy}"
        )


def check_subsets(p: int, bytes_each: int, remedy: str) -> None:
    """Refuse to list all the subsets of `p` inputs if they are too many."""
    what = f"All {amount(2**p)} subsets of {p} inputs"
    check_memory(bytes_each << p, what, remedy)
    if p > MAX_SUBSET_INPUTS:
        raise TooLargeError(
            f"{what} would need about {_size(bytes_each << p)} of memory; the limit is "
            f"{MAX_SUBSET_INPUTS} inputs. {remedy}"
        )
