"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(*, nogil: bool = True, inline: bool = False) -> Callable[[F], F]:
    """Compile on first use, and keep the machine code on disk if there is a writable place."""
    options = {"nogil": nogil, "inline": "always" if inline else "never", "error_model": "numpy"}

    def decorate(function: F) -> F:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # neither the package's folder nor the home folder is writable
            return numba.njit(**options)(function)

    return decorate
