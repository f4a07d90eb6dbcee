"""R's default generator, MT19937, as kernels on its state: a position, then 624 words.

The kernels keep the GIL, so a draw is atomic. They exist because sampling consumes a number of
words that is not known in advance, and because a small draw must cost about a microsecond.
"""

import numpy as np

from ..core.jit import kernel
from ..core.types import Floats, Ints

WORDS = 624
_HASH_ABOVE = 10_000_000
_LARGEST_INTEGER = 2**31 - 1


def seeded_state(seed: int) -> Ints:
    """The state that `set.seed(seed)` gives."""
    words = []
    for _ in range(51 + WORDS):
        seed = (69069 * seed + 1) & 0xFFFFFFFF
        words.append(seed)
    return np.array([WORDS, *words[51:]], dtype=np.uint32)


@kernel(nogil=False)
def _twist(state: Ints) -> None:
    for i in range(WORDS):
        joined = (state[1 + i] & 0x80000000) | (state[1 + (i + 1) % WORDS] & 0x7FFFFFFF)
        state[1 + i] = state[1 + (i + 397) % WORDS] ^ (joined >> 1) ^ (joined & 1) * 0x9908B0DF
    state[0] = 0


@kernel(nogil=False)
def _uniform(state: Ints) -> float:
    if state[0] >= WORDS:
        _twist(state)
    state[0] += 1
    word = np.int64(state[state[0]])
    word ^= word >> 11
    word ^= (word << 7) & 0x9D2C5680
    word ^= (word << 15) & 0xEFC60000
    word ^= word >> 18
    return float(word) / 2.0**32 if word else 0.5 * 2.328306437080797e-10


@kernel(nogil=False)
def fill_uniform(state: Ints, low: float, width: float, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = low + width * _uniform(state)


@kernel(nogil=False)
def fill_fine_uniform(state: Ints, out: Floats) -> None:
    """The uniforms, two draws each, that R turns into normals."""
    for i in range(len(out)):
        coarse = int(2.0**27 * _uniform(state))
        out[i] = (coarse + _uniform(state)) / 2.0**27


@kernel(nogil=False)
def _index(state: Ints, n: int, rounding: bool) -> int:
    if rounding:
        fraction = _uniform(state)
        if n > _LARGEST_INTEGER:  # a second uniform supplies the bits after the first 25
            fraction = (int(2.0**25 * fraction) + _uniform(state)) / 2.0**25
        return int(n * fraction)
    bits = 0
    while (1 << bits) < n:
        bits += 1
    if bits > 48:  # R's log2 is a double, which here cannot tell 2**k + 1 from 2**k
        bits = int(np.ceil(np.log2(n)))
    while True:
        value = 0
        for _ in range(bits // 16 + 1):
            value = (value << 16) | int(65536 * _uniform(state))
        value &= (1 << bits) - 1
        if value < n:
            return value


@kernel(nogil=False)
def _fill_sample(state: Ints, n: int, rounding: bool, pool: Ints, out: Ints) -> None:
    """Fill each row with indices below `n`: with replacement if `pool` is empty."""
    for row in range(len(out)):
        for i in range(len(pool)):
            pool[i] = i
        for i in range(out.shape[1]):
            if len(pool):
                at = _index(state, n - i, rounding)
                out[row, i], pool[at] = pool[at], pool[n - i - 1]
            else:
                out[row, i] = _index(state, n, rounding)


def draw_samples(state: Ints, rounding: bool, n: int, size: int, times: int, replace: bool) -> Ints:
    """`times` samples of `size` indices below `n`, one to a row."""
    out = np.empty((times, size), np.int64)
    if replace or n <= _HASH_ABOVE or size > n / 2:
        _fill_sample(state, n, rounding, np.empty(0 if replace else n, np.int64), out)
        return out
    for row in out:  # R keeps no pool this large: it draws again whenever an index repeats
        distinct: dict[int, None] = {}
        while missing := size - len(distinct):
            more = draw_samples(state, rounding, n, missing, 1, replace=True)
            distinct.update(dict.fromkeys(more[0].tolist()))
        row[:] = list(distinct)
    return out
