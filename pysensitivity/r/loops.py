"""The draws that use a number of uniforms that is not known in advance.

Each loop reads `uniforms` from the position `used`, and fills `out` from the position `done`, until
one of them ends. It returns both positions, so that it can go on with the next batch.
"""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.types import Floats, Ints
from .generator import Generator

LARGEST_INTEGER = 2**31 - 1
STEPS_IN_PYTHON = 100_000
"""Python takes about a tenth of a second for this many draws. Loading numba takes five."""

_LN2 = math.log(2)
# Entry k is the sum of (ln 2)**i / i! over i = 1 ... k + 1. The last one is exactly 1.
_SERIES = tuple(
    1 - math.fsum(_LN2**i / math.factorial(i) for i in range(k + 2, 30)) for k in range(16)
)


class Loop:
    """A loop that Python runs until there has been enough work to be worth compiling it."""

    def __init__(self, function: Callable[..., tuple[int, int]]) -> None:
        self.function, self._steps = function, 0
        self._compiled: Callable[..., tuple[int, int]] | None = None

    def fill(self, generator: Generator, out: Any, *options: Any, work: int = 0) -> None:
        """Fill the flat array `out`. `work` counts any steps besides those."""
        loop, done = self._compiled or self._choose(len(out) + work), 0
        while True:
            generator.used, done = loop(generator.batch, generator.used, out, done, *options)
            if done == len(out):
                return
            generator.refill()

    def _choose(self, steps: int) -> Callable[..., tuple[int, int]]:
        self._steps += steps
        # Once something else has paid for importing numba, compiling is worthwhile sooner.
        if self._steps <= STEPS_IN_PYTHON // (10 if "numba" in sys.modules else 1):
            return self.interpreted
        from ..core.jit import kernel

        self._compiled = kernel()(self.function)
        return self._compiled

    def interpreted(self, *values: Any) -> tuple[int, int]:
        """Python reads single items from a memoryview much faster than from an array."""
        return self.function(*[x.data if isinstance(x, np.ndarray) else x for x in values])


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


@Loop
def exponentials(uniforms: Floats, used: int, out: Floats, done: int) -> tuple[int, int]:
    """Algorithm SA of Ahrens and Dieter (1972)."""
    while done < len(out) and used < len(uniforms):
        whole, excess = 0.0, 2 * uniforms[used]
        while excess <= 1:
            whole, excess = whole + _LN2, 2 * excess
        excess, more = excess - 1, 0
        if excess > _SERIES[0]:
            more = 2
            while excess > _SERIES[more - 1]:
                more += 1
            if used + more >= len(uniforms):
                break
            least = 1.0
            for at in range(used + 1, used + more + 1):
                least = min(least, uniforms[at])
            excess = least * _LN2
        out[done] = whole + excess
        used, done = used + 1 + more, done + 1
    return used, done
