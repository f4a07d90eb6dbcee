"""How the kernels of the search are compiled: quickly, and with a word to the user who waits."""

import logging
from collections.abc import Callable
from threading import Lock
from typing import Any

from numba.core import event

from .. import jit


def kernel(*, inner: bool = False) -> Callable[[jit.F], jit.F]:
    """`jit.kernel` for a function that neither creates nor returns an array.

    numba then need not count references, which is most of the code that it would generate. An
    `inner` kernel is called only by other kernels, so it gets no entry point for Python either.
    """

    def decorate(function: jit.F) -> jit.F:
        compiled: Any = jit.kernel()(function)
        compiled.targetoptions.update(
            _nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=inner, forceinline=inner
        )
        return compiled

    return decorate


class _Notice(event.Listener):  # type: ignore[misc]
    """Logs one line, when numba first has to compile a kernel of the search.

    numba sends no event for a kernel that it loads from its cache. The line is a warning because
    Python shows no lower level unless the program asks for it.
    """

    def __init__(self) -> None:
        self._given = Lock()

    def on_start(self, started: Any) -> None:
        module = str(started.data["dispatcher"].py_func.__module__)
        if module.startswith(f"{__package__}.") and self._given.acquire(blocking=False):
            logging.getLogger("pysensitivity").warning(
                "pysensitivity is compiling its neighbour search. This takes a few seconds, and "
                "later runs load it from disk."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
