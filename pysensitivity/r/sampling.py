"""R's samples of indices, with and without replacement."""

import math

import numpy as np

from ..core.types import Ints
from . import loops
from .generator import Generator

_HASH_ABOVE = 10_000_000
_AT_ONCE_FROM = 1000
_NO_POOL = np.empty(0, np.int64)


def draw_samples(
    generator: Generator, rounding: bool, n: int, size: int, times: int, replace: bool
) -> Ints:
    """`times` samples of `size` indices below `n`, one to a row."""
    out = np.empty(times * size, np.int64)
    if not len(out):
        return out.reshape(times, size)
    bits = math.ceil(math.log2(n))  # As in R, above 2**48 this cannot tell 2**k + 1 from 2**k.
    if replace and not rounding and len(out) >= _AT_ONCE_FROM:
        _fill_at_once(generator, n, bits, out)
    elif replace or n <= _HASH_ABOVE or size > n / 2:
        pool = _NO_POOL if replace else np.arange(n, dtype=np.int64)
        work = (times - 1) * len(pool) // 16  # The pool is filled again for each further sample.
        loops.indices.fill(generator, out, n, bits, rounding, size, pool, work=work)
    else:
        for row in out.reshape(times, size):
            row[:] = _distinct(generator, rounding, n, size)
    return out.reshape(times, size)


def _fill_at_once(generator: Generator, n: int, bits: int, out: Ints) -> None:
    """Many indices with replacement. No round makes more tries than there are gaps to fill."""
    chunks, done = bits // 16 + 1, 0
    whole = np.int32 if chunks == 1 else np.int64  # Processors convert to 32 bits much faster.
    while done < len(out):
        if len(generator.batch) - generator.used < chunks:
            generator.refill()
        rest = generator.batch[generator.used :]  # Reading the batch in place saves two copies.
        used = min(len(out) - done, len(rest) // chunks) * chunks
        digits: Ints = (65536 * rest[:used]).astype(whole)
        generator.used += used
        tries = digits[::chunks]
        for k in range(1, chunks):
            tries = (tries << 16) | digits[k::chunks]
        tries &= (1 << bits) - 1
        kept = tries.compress(tries < n)
        out[done : done + len(kept)] = kept
        done += len(kept)


def _distinct(generator: Generator, rounding: bool, n: int, size: int) -> list[int]:
    """R keeps no pool of a very large `n`. It draws again whenever an index repeats."""
    distinct: dict[int, None] = {}
    while missing := size - len(distinct):
        more = draw_samples(generator, rounding, n, missing, 1, replace=True)
        distinct.update(dict.fromkeys(more[0].tolist()))
    return list(distinct)
