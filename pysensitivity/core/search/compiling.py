"""How the kernels of the search are compiled: quickly, and with a word to the user who waits."""

import gc
import logging
import sys
from collections.abc import Callable
from threading import Lock
from typing import Any

from numba.core import event

from .. import jit


def kernel(*, inner: bool = False, prune: bool = False) -> Callable[[jit.F], jit.F]:
    """`jit.kernel` for a function that neither creates nor returns an array.

    numba then need not count references, which is most of the code that it would generate. An
    `inner` kernel is called only by other kernels, so it gets no entry point for Python either.
    With `prune`, numba runs the further passes that drop a branch whose argument is None.
    """
    wanted = {"_nrt": False, "no_cfunc_wrapper": True, "no_rewrites": not prune}
    wanted |= {"no_cpython_wrapper": inner, "forceinline": inner}
    # These options are not public, and only save time, so any that numba has dropped are left out.
    known = getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None)
    options = {key: x for key, x in wanted.items() if hasattr(known, key)}

    def decorate(function: jit.F) -> jit.F:
        compiled = jit.kernel()(function)
        getattr(compiled, "targetoptions", {}).update(options)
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
        if _is_ours(started) and self._given.acquire(blocking=False):
            logging.getLogger("pysensitivity").warning(
                "pysensitivity is compiling its neighbour search. This takes a few seconds, and "
                "later runs load it from disk."
            )

    def on_end(self, ended: Any) -> None:
        pass


class _Pause(event.Listener):  # type: ignore[misc]
    """Stops Python's garbage collector while a kernel compiles, which saves a tenth of the time.

    numba compiles on one thread at a time, and a kernel's callees within its own turn.
    """

    def __init__(self) -> None:
        self._was_on: list[bool] = []

    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            self._was_on.append(gc.isenabled())
            gc.disable()

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended) and self._was_on.pop():
            gc.enable()


def _is_ours(compilation: Any) -> bool:
    function = getattr(compilation.data.get("dispatcher"), "py_func", None)
    return getattr(function, "__module__", "").startswith(f"{__package__}.")


event.register("numba:compile", _Notice())
event.register("numba:compile", _Pause())
