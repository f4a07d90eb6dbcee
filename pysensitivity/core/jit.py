"""How kernels are compiled."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _cache_class() -> Any:
    """numba's cache on disk, with two faults mended. It can go when numba 0.68's are.

    numba looks only at a kernel's own file, so a kernel that calls one in another file would
    survive a change to that. And a folder that turns out to be full or read-only aborts the call.
    This is no public part of numba. If it has changed, None is returned, and nothing is cached.
    """
    base: Any = getattr(sys.modules.get("numba.core.caching"), "FunctionCache", None)
    if not all(hasattr(base, x) for x in ("_index_key", "load_overload", "save_overload", "flush")):
        return None

    class Cache(base):  # type: ignore[misc]
        def _index_key(self, *args: Any) -> Any:
            return super()._index_key(*args), _source_digest()

        def load_overload(self, *args: Any) -> Any:
            with suppress(Exception):  # Whatever is wrong with the file, compiling afresh mends it.
                return super().load_overload(*args)
            with suppress(OSError):
                self.flush()
            return None

        def save_overload(self, *args: Any) -> None:
            with suppress(OSError, TypeError):
                super().save_overload(*args)

    return Cache


@cache
def _source_digest() -> str:
    """A fingerprint of every file of the package that may hold a kernel."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    kernels = (source for source in sources if b"@kernel" in source or b"numba" in source)
    return hashlib.sha256(b"".join(kernels)).hexdigest()


def kernel(*, inline: bool = False) -> Callable[[F], F]:
    """Compile on first use, and keep the machine code on disk if there is a writable place."""
    options = {"nogil": True, "inline": "always" if inline else "never", "error_model": "numpy"}

    def decorate(function: F) -> F:
        compiled = numba.njit(**options)(function)
        with suppress(RuntimeError, TypeError):  # No folder is writable, or there is no such class.
            compiled._cache = _cache_class()(function)
        return compiled

    return decorate
