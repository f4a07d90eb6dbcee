"""Sums rounded as an x87 80-bit accumulator rounds them, in integers, so on any processor."""

import math

import numpy as np

from ..types import Floats
from .compiling import kernel

_ZERO, _ONE = np.uint64(0), np.uint64(1)
_TOP = np.uint64(1 << 63)


@kernel(inner=True)
def _round_up(kept: np.uint64, dropped: np.uint64) -> bool:
    """Round half to even; `dropped` holds the lost bits, highest first."""
    return bool(dropped > _TOP or (dropped == _TOP and kept & _ONE == _ONE))


@kernel()
def extended_sum(terms: Floats, start: int, stop: int) -> float:
    """Add finite `terms[start:stop]` >= 0 with a 64-bit significand, then round to a double."""
    # The sum is total * 2**(exponent - 64), and the top bit of total is set.
    total, exponent = _ZERO, 0
    for i in range(start, stop):
        if terms[i] == 0.0:
            continue
        fraction, power = math.frexp(terms[i])
        term = np.uint64(np.int64(fraction * 2.0**53)) << np.uint64(11)
        if total == _ZERO or power > exponent:
            total, exponent, term, power = term, power, total, exponent
        shift = exponent - power
        if term == _ZERO or shift > 64:
            continue
        dropped = term << np.uint64(64 - shift) if shift > 0 else _ZERO
        term = term >> np.uint64(shift) if shift < 64 else _ZERO
        total += term
        if total < term:  # The addition carried out of the top bit.
            dropped = (total << np.uint64(63)) | (dropped >> _ONE) | (dropped & _ONE)
            total, exponent = (total >> _ONE) | _TOP, exponent + 1
        if _round_up(total, dropped):
            total += _ONE
            if total == _ZERO:
                total, exponent = _TOP, exponent + 1
    kept = total >> np.uint64(11)
    if _round_up(kept, total << np.uint64(53)):
        kept += _ONE
    return math.ldexp(float(kept), exponent - 53)
