"""How kernels are compiled."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache on disk, with two faults mended. It can go when numba 0.68's are.

    numba looks only at a kernel's own file, so a kernel that calls one in another file would
    survive a change to that. And a folder that turns out to be full or read-only aborts the call.
    """

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), _source_digest()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # Whatever is wrong with the file, compiling afresh mends it.
            return super().load_overload(sig, target_context)
        with suppress(OSError):
            self.flush()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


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
        with suppress(RuntimeError):  # Neither the package's folder nor the home is writable.
            compiled._cache = _Cache(function)
        return compiled

    return decorate
