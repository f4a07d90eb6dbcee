"""The replicated design behind `johnsonshap`, and its Sobol' indices of first and second order."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from ...core.finite_fields import has_field, is_prime, replicated_arrays
from ...core.pick_freeze import PooledCorrelation, Resamples
from ...core.replication import partners
from ...core.terms import standardise
from ...core.types import Floats, Ints
from ...errors import warn
from ...r.stream import current
from ..base.bootstrap import bootstrap, corrected_interval, resamples
from ..base.fields import Vector
from ..base.printing import format_table
from ..base.result import RList


class ReplicatedDesign(RList):
    """Two halves of `N` points `X`, and once their outputs `y` are known, the Sobol' indices.

    `S` has those of first order, `S2` those of second order, and `V` is the first half's variance.
    """

    X: Floats
    N: int
    y: Vector | None = None
    S: pd.DataFrame | None = None
    S2: pd.DataFrame | None = None
    V: float | None = None

    def __repr__(self) -> str:
        tables = {"First": self.S, "Second": self.S2}
        return f"Replicated design of 2 × {self.N} points" + "".join(
            f"\n\n{order} order indices:\n{format_table(table)}"
            for order, table in tables.items()
            if table is not None
        )


def count_levels(N: int, d: int) -> int:
    """The number q of levels of each input, for a design of about 2N points and `d` inputs."""
    q = math.isqrt(N)
    if q * q != N or not has_field(q):
        q = next((k for k in range(q, 1, -1) if is_prime(k)), 2)
    if q < max(d, 3):
        q = next(k for k in range(d + 1, 2 * d + 1) if is_prime(k))
    if q * q != N:
        warn(
            f"N={N} is replaced by {q * q}, so the design has {2 * q * q:,} points. N must be the "
            f"square of an odd prime, or of 9, 25, 27, 49 or 81, that is at least the {d} inputs."
        )
    return q


def draw_design(q: int, d: int) -> tuple[Ints, Floats]:
    """The level of each input in each of the 2q² rows, and the probability of each level."""
    stream = current()
    shuffles = stream.samples(q, q, 2 * d).reshape(2, d, q).swapaxes(1, 2)
    arrays = replicated_arrays(q, *stream.samples(q, d, 2))
    levels = np.take_along_axis(shuffles, arrays, axis=1).reshape(-1, d)
    return levels, (np.arange(1, q + 1) - stream.uniforms(q * d).reshape(d, q)).T / q


def with_outputs(
    design: ReplicatedDesign, levels: Ints, y: Floats, nboot: int, conf: float
) -> ReplicatedDesign:
    """The design with its indices. This draws the pairings, and then any resamples."""
    n, d = design.N, levels.shape[1]
    i, j = np.triu_indices(d, 1)
    first, second = standardise(y)[0].reshape(2, n)
    janon = PooledCorrelation(first, second[_pairings(levels)])

    def indices(counts: Floats) -> Floats:
        closed = janon(Resamples(counts)).T
        closed[:, d:] -= closed[:, i] + closed[:, j]
        return closed

    labels = [f"X{a + 1}" for a in range(d)]
    labels += [f"X{a + 1}{b + 1}" for a, b in zip(i, j, strict=True)]
    original = indices(np.ones((1, n)))[0]
    table = bootstrap(original, indices, resamples(n, nboot), conf, labels, corrected_interval)
    return replace(design, y=y, S=table[:d].copy(), S2=table[d:].copy(), V=float(y[:n].var(ddof=1)))


def _pairings(levels: Ints) -> Ints:
    """The partner of each row of the first half: for each input, then for each pair of inputs."""
    first, second = np.split(levels.astype(np.int64), 2)
    q, d = math.isqrt(len(first)), levels.shape[1]
    pairings: list[Ints] = []
    for i in range(d):
        by_level = np.argsort(second[:, i], kind="stable").reshape(q, q)
        shuffled = np.take_along_axis(by_level, current().samples(q, q, q), axis=1).ravel()
        pairings.append(shuffled[partners(first[:, i], second[shuffled, i])])
    for i, j in combinations(range(d), 2):
        pairings.append(partners(first[:, i] * q + first[:, j], second[:, i] * q + second[:, j]))
    return np.array(pairings)
