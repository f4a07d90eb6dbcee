"""The draws that use a number of uniforms that is not known in advance.

Each loop reads `uniforms` from the position `used`, and fills `out` from the position `done`, until
one of them ends. It returns both positions, so that it can go on with the next batch.

The same source runs in Python and under numba. So it keeps clear of what raises in one and not in
the other, such as a division by 0 or the logarithm of 0.
"""

import math
import sys
from collections.abc import Callable
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from ..core.types import Floats, Ints
from .generator import Generator

LARGEST_INTEGER = 2**31 - 1
STEPS_IN_PYTHON = 100_000
"""Python takes about a tenth of a second for this many draws. Loading numba takes five."""

F = TypeVar("F", bound=Callable[..., Any])
Drawn = tuple[float, int]
"""A value, and the position of the first uniform that it did not use."""

_UNREGISTERED: list[Callable[..., Any]] = []
_COMPILING, _ZERO = Lock(), np.zeros(1)


def helper(function: F) -> F:
    """Let compiled loops call `function`, without loading numba before one is compiled."""
    _UNREGISTERED.append(function)
    return function


class Loop:
    """A loop that Python runs until there has been enough work to be worth compiling it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self._steps = function, 0
        self._compiled: Callable[..., Any] | None = None

    def fill(self, generator: Generator, out: Any, *options: Any, work: int = 0) -> None:
        """Fill the flat array `out`. `work` counts any steps besides those."""
        loop, done = self._compiled or self.suited(len(out) + work), 0
        while True:
            generator.used, done = loop(generator.batch, generator.used, out, done, *options)
            if done == len(out):
                return
            generator.refill()

    def suited(self, steps: int) -> Callable[..., Any]:
        """The form of the loop that suits this many more steps."""
        self._steps += steps
        # Once something else has paid for importing numba, compiling is worthwhile sooner.
        if self._steps <= STEPS_IN_PYTHON // (10 if "numba" in sys.modules else 1):
            return self.interpreted
        with _COMPILING:
            self._compiled = self._compiled or _compile(self.function)
        return self._compiled

    def interpreted(self, *values: Any) -> Any:
        """Python reads single items from a memoryview much faster than from an array."""
        return self.function(*[x.data if isinstance(x, np.ndarray) else x for x in values])


def _compile(function: F) -> F:
    from numba.extending import register_jitable

    from ..core.jit import kernel

    while _UNREGISTERED:
        # Helpers allocate nothing. Counting references to their arrays would double their time.
        register_jitable(error_model="numpy", _nrt=False)(_UNREGISTERED.pop())
    return kernel()(function)


class Law(Loop):
    """A loop over `draw(uniforms, at, first, second)`, a helper with two parameters.

    A draw may read past the end of the batch, if it then comes to an end. It is dropped, and made
    again when the batch is longer. A draw that returns NaN is a try that was rejected.
    """

    def __init__(self, draw: Callable[[Floats, int, float, float], Drawn]) -> None:
        def loop(
            uniforms: Floats, used: int, out: Floats, done: int, first: Floats, second: Floats
        ) -> tuple[int, int]:
            while done < len(out):
                a, b = first[min(done, len(first) - 1)], second[min(done, len(second) - 1)]
                value, at = draw(uniforms, used, a, b)
                if at > len(uniforms):
                    break
                out[done], used, done = value, at, done + (not math.isnan(value))
            return used, done

        # numba names its machine code and its files after the function, so each law needs a name.
        loop.__name__ = loop.__qualname__ = f"{draw.__module__.rpartition('.')[2]}_{draw.__name__}"
        super().__init__(loop)

    def draw(self, generator: Generator, n: int, first: Floats, second: Floats = _ZERO) -> Floats:
        """`n` values. Each parameter has one entry, or `n`."""
        out = np.empty(n)
        with generator.turn:
            self.fill(generator, out, first, second)
        return out


@Loop
def indices(
    uniforms: Floats,
    used: int,
    out: Ints,
    done: int,
    n: int,
    all_bits: int,
    rounding: bool,
    size: int,
    pool: Ints,
) -> tuple[int, int]:
    """Samples of `size` indices below `n`, which has `all_bits` binary digits.

    `pool` starts as 0 ... n - 1 for samples without replacement, and is otherwise empty.
    """
    left, bits = (n - done % size if len(pool) else n), all_bits
    while done < len(out):
        while bits and left <= 1 << (bits - 1):
            bits -= 1
        needed = (2 if left > LARGEST_INTEGER else 1) if rounding else bits // 16 + 1
        if used + needed > len(uniforms):
            break
        # The number of bits holds until the pool has shrunk to the size `least`.
        least = max(1 << bits >> 1, n - size, left - 1 if rounding else 0) if len(pool) else 0
        while left > least and done < len(out) and used + needed <= len(uniforms):
            if rounding:
                fraction = uniforms[used]
                if needed == 2:  # A second uniform supplies the bits after the first 25.
                    fraction = (int(2.0**25 * fraction) + uniforms[used + 1]) / 2.0**25
                index = min(int(left * fraction), left - 1)
            else:
                index, at = int(65536 * uniforms[used]), used + 1
                while at < used + needed:
                    index, at = (index << 16) | int(65536 * uniforms[at]), at + 1
                index &= (1 << bits) - 1
            # A processor cannot predict which tries are rejected, so they take the same steps as
            # the others. They leave the pool as it is, and the next try overwrites their entry.
            accepted, index = index < left, min(index, left - 1)
            if len(pool):
                out[done], pool[index] = pool[index], pool[left - 1]
                left -= accepted
            else:
                out[done] = index
            used, done = used + needed, done + accepted
        if len(pool) and left == n - size and done < len(out):
            left, bits = n, all_bits
            for i in range(n):
                pool[i] = i
    return used, done
