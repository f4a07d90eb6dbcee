"""R's default generator, MT19937. NumPy makes its uniforms ahead of time, a batch at once.

A small draw is then a slice of the batch, which costs about a microsecond and needs no compiler.
"""

from collections.abc import Callable
from functools import cache
from threading import RLock
from typing import Any

import numpy as np

from ..core.types import Floats, Ints

WORDS = 624
BATCH = 16 * WORDS
_SMALL_DRAW, _MOST_SCALINGS = 64, 8
_ZERO_WORD = 0.5 * 2.328306437080797e-10  # R never returns 0, and this is what it returns instead.


def seeded_state(seed: int) -> Ints:
    """The state that `set.seed(seed)` gives: a position, then 624 words."""
    # R iterates s <- 69069 s + 1 modulo 2**32, and drops the first 51 values.
    powers = np.cumprod(np.full(51 + WORDS, 69069), dtype=np.uint32)
    values = powers * np.uint32(seed % 2**32) + np.cumsum(powers, dtype=np.uint32) - powers + 1
    values[50] = WORDS
    return values[50:]


def _untempered(outputs: Ints) -> Ints:
    """The words of the state behind some outputs: MT19937's last four steps, undone in turn."""
    words = outputs ^ (outputs >> 18)
    words ^= (words << 15) & 0xEFC60000
    shifted = words
    for _ in range(4):
        words = shifted ^ ((words << 7) & 0x9D2C5680)
    return words ^ (words >> 11) ^ (words >> 22)


@cache
def _normal_quantile() -> Callable[[Floats], Floats]:
    from scipy.special import ndtri  # This import takes longer than a small job does.

    return ndtri


class Generator:
    """Uniforms in R's order. Those in `batch` from the position `used` on are still to come.

    Threads take turns at whole draws, so whoever reads `batch` or moves `used` holds `turn`.
    """

    def __init__(self, state: Ints) -> None:
        self._twister, self.turn = np.random.MT19937(0), RLock()
        self.restart(state)

    def restart(self, state: Ints) -> None:
        """Go on from a state in the form that `seeded_state` gives."""
        inner: Any = {"key": state[1:].tolist(), "pos": 0}
        with self.turn:
            self._twister.state = {"bit_generator": "MT19937", "state": inner}
            self._begin_batch(np.empty(0), WORDS)
            self.used = int(state[0])

    def state(self) -> Ints:
        """The state that R has after the uniforms used so far: a position, then 624 words."""
        with self.turn:
            carried = self._size - len(self._outputs)
            block, last = divmod(max(self.used - carried - 1, 0), WORDS)
            words = _untempered(self._outputs.reshape(-1, WORDS)[block])
        return np.insert(words, 0, last + 1).astype(np.uint32)

    def refill(self) -> None:
        """Begin a new batch. Call it only for a draw that needs more uniforms than are left."""
        self._begin_batch(self.batch[self.used :], BATCH)

    def _begin_batch(self, carried: Floats, count: int) -> None:
        outputs = self._twister.random_raw(count).view(np.int64)
        batch: Floats = np.concatenate([carried, outputs], dtype=np.float64)
        batch[len(carried) :] *= 2.0**-32
        if outputs.min() == 0:
            batch[batch == 0] = _ZERO_WORD
        self._fine: Floats | None = None
        self._scalings: dict[tuple[float, float], Floats] = {(0.0, 1.0): batch}
        self._low, self._width, self._scaled = 0.0, 1.0, batch
        self.batch, self._size, self.used, self._outputs = batch, len(batch), 0, outputs

    def uniforms(self, n: int, low: float = 0.0, width: float = 1.0) -> Floats:
        with self.turn:
            if (end := self.used + n) > self._size:
                if n > BATCH:
                    return _in_pieces(self.uniforms, n, BATCH, low, width)
                self.refill()
                end = n
            self.used = end
            if low != self._low or width != self._width:
                if (scaled := self._scalings.get((low, width))) is None:
                    if n > _SMALL_DRAW or len(self._scalings) > _MOST_SCALINGS:
                        return self.batch[end - n : end] * width + low
                    # A sampler repeats its bounds, so the whole batch is scaled once for each.
                    scaled = self._scalings[low, width] = self.batch * width + low
                self._low, self._width, self._scaled = low, width, scaled
            return self._scaled[end - n : end].copy()

    def normals(self, n: int) -> Floats:
        """R joins two uniforms into one of more digits, and takes its normal quantile."""
        with self.turn:
            if 2 * n > BATCH:
                return _in_pieces(self._many_normals, n, BATCH // 2)
            if self.used + 2 * n > self._size:
                self.refill()
            if self._fine is None:
                self._fine = _joined(self.batch[:-1], self.batch[1:])
            self.used = end = self.used + 2 * n
            return _normal_quantile()(self._fine[end - 2 * n : end : 2])

    def _many_normals(self, n: int) -> Floats:
        uniforms = self.uniforms(2 * n)
        return _normal_quantile()(_joined(uniforms[::2], uniforms[1::2]))


def _joined(coarse: Floats, fine: Floats) -> Floats:
    return (np.floor(2.0**27 * coarse) + fine) * 2.0**-27


def _in_pieces(draw: Callable[..., Floats], n: int, most: int, *options: float) -> Floats:
    out = np.empty(n)
    for start in range(0, n, most):
        out[start : start + most] = draw(min(most, n - start), *options)
    return out
