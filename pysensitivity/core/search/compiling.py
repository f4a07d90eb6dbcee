"""How the kernels of the search are compiled, so that the first search is soon under way."""

from collections.abc import Callable
from typing import Any

from .. import jit


def kernel(*, inner: bool = False) -> Callable[[jit.F], jit.F]:
    """`jit.kernel` for a function that neither creates nor returns an array.

    numba then need not count references, which is most of the code that it would generate. An
    `inner` kernel is called only by other kernels, so it gets no entry point for Python either.
    """

    def decorate(function: jit.F) -> jit.F:
        compiled: Any = jit.kernel()(function)
        compiled.targetoptions.update(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=inner)
        return compiled

    return decorate
