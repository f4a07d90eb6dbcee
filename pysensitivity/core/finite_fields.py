"""Arithmetic in the field with q elements, from which orthogonal arrays are built.

An element is a number from 0 to q − 1. Where q is a power of the prime p, the number's digits in
base p are the coefficients of a polynomial in x.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from .types import Ints

# For each power q: its prime, and its Conway polynomial without the leading term, constant first.
_POLYNOMIALS = {
    9: (3, (2, 2)),
    25: (5, (2, 4)),
    27: (3, (1, 2, 0)),
    49: (7, (3, 6)),
    81: (3, (2, 0, 0, 2)),
}


def is_prime(n: int) -> bool:
    return n > 1 and all(n % k for k in range(2, math.isqrt(n) + 1))


def has_field(q: int) -> bool:
    """Whether `Field.of_size` can build this field: q is an odd prime, or a power of one to 81."""
    return q in _POLYNOMIALS or (q > 2 and is_prime(q))


@dataclass(frozen=True)
class Field:
    """`powers[k]` is gᵏ for the generator g: the least primitive root of a prime, or else x."""

    prime: int
    powers: Ints

    @classmethod
    @cache
    def of_size(cls, q: int) -> Self:
        if q in _POLYNOMIALS:
            prime, polynomial = _POLYNOMIALS[q]
            return cls(prime, _powers_of_x(prime, polynomial))
        candidates = ([pow(g, k, q) for k in range(q - 1)] for g in range(2, q))
        return cls(q, np.array(next(row for row in candidates if len(set(row)) == q - 1)))

    def add(self, a: Ints | int, b: Ints | int) -> Ints:
        total, place = np.zeros((), np.int64), 1
        while place <= len(self.powers):
            total = total + (a // place + b // place) % self.prime * place
            place *= self.prime
        return total

    def multiply(self, a: Ints | int, b: Ints | int, exponent: int = 1) -> Ints:
        """a·b, or with `exponent=-1` a/b."""
        logs = np.append(0, np.argsort(self.powers))
        product = self.powers[(logs[a] + exponent * logs[b]) % len(self.powers)]
        return np.where((a == 0) | (b == 0), 0, product)


def _powers_of_x(prime: int, polynomial: tuple[int, ...]) -> Ints:
    degree = len(polynomial)
    digits = [np.eye(degree, dtype=np.int64)[0]]
    for _ in range(prime**degree - 2):
        shifted = np.append(0, digits[-1][:-1])
        digits.append((shifted - digits[-1][-1] * np.array(polynomial)) % prime)
    return np.array(digits) @ prime ** np.arange(degree)


def orthogonal_array(q: int, slopes: Ints, kind: str) -> Ints:
    """One of the four arrays "U", "V", "W" and "X" of Addelman and Kempthorne (1961).

    It has q² rows and a column for each of the `slopes` c, which all differ. Any two columns show
    every pair of levels once. Row s·q + r has s + kcr + kc²/2 + γr², where k is g in "X" and
    otherwise 1, the term in c² is only in "V" and "X", and γ is (g − 1)/(2g) in "W", (g − 1)/2 in
    "X", and otherwise 0.
    """
    field = Field.of_size(q)
    add, times = field.add, field.multiply
    g, r = int(field.powers[1]), np.arange(q)[:, None]
    scaled = times(slopes, g) if kind == "X" else slopes
    levels = times(r, scaled)
    if kind in "VX":
        levels = add(levels, times(times(scaled, slopes), 2, -1))
    if kind in "WX":
        gamma = times(add(g, field.prime - 1), add(g, g) if kind == "W" else 2, -1)
        levels = add(levels, times(gamma, times(r, r)))
    return add(r, r.T).take(levels, axis=1).reshape(q * q, -1)
