"""Reading the table of elements: every quantity that a result reports, with its errors."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ..core.types import Bools, Floats
from ..core.uncertainty import Interval, interval, ratio
from .estimates import Estimates, Fit


@dataclass(frozen=True)
class Quantity:
    """An estimate (rows, 1 + replicates, outputs) in the sense of `core.uncertainty`.

    If it is a share of the variance, `span` is the range of that share for any model at all. The
    part of the variance that a fit has missed may have any share in that range.
    """

    estimate: Floats
    span: tuple[float, float] | None = None

    @property
    def value(self) -> Floats:
        return self.estimate[:, 0]

    def interval(self, estimates: Estimates, confidence: float) -> Interval:
        bounds = interval(self.estimate, estimates.replicates, confidence)
        if estimates.fit is None:
            return bounds
        slack = estimates.fit.slack
        if self.span is None:
            return bounds._replace(high=bounds.high + slack * np.abs(self.value))
        below, above = self.value - self.span[0], self.span[1] - self.value
        return bounds._replace(
            low=bounds.low - _stretch(below, slack), high=bounds.high + _stretch(above, slack)
        )


def _stretch(room: Floats, slack: Floats) -> Floats:
    """How far a share may move towards an end of its span, which is `room` away.

    A fit can invent an effect as large as what it missed, so a smaller room may vanish whole.
    """
    return np.maximum(room, 0) * np.where(room < slack, 1, slack)


def effects(estimates: Estimates) -> Quantity:
    return Quantity(ratio(estimates.parts, estimates.shared), (0, 1))


def difference(estimates: Estimates, i: int, j: int) -> Quantity:
    return Quantity(ratio(estimates.parts[[i]] - estimates.parts[[j]], estimates.shared), (-1, 1))


def explained(estimates: Estimates) -> Quantity:
    return Quantity(ratio(estimates.shared, estimates.variance)[None])


def first_order(estimates: Estimates, residual: bool) -> Quantity:
    return sobol(estimates, residual, [[i] for i in range(len(estimates.parts))], closed=True)


def total(estimates: Estimates, residual: bool) -> Quantity:
    players = set(range(len(estimates.parts)))
    tops = [estimates.shared - _closed(estimates, residual, players - {i}) for i in players]
    return Quantity(ratio(np.stack(tops), estimates.shared), (0, 1))


def sobol(
    estimates: Estimates, residual: bool, subsets: Sequence[Sequence[int]], closed: bool
) -> Quantity:
    """The closed index or the interaction of each subset. It is NaN if an element is lacking."""
    tops = np.zeros((len(subsets), *estimates.variance.shape))
    for top, u in zip(tops, subsets, strict=True):
        for size in [len(u)] if closed else range(len(u) + 1):
            for v in combinations(u, size):
                top += (-1) ** (len(u) - size) * _closed(estimates, residual, v)
            if np.isnan(top[0]).any():
                break
    return Quantity(ratio(tops, estimates.shared), (0, 1) if closed else (-1, 1))


def _closed(estimates: Estimates, residual: bool, subset: Collection[int]) -> Floats:
    """V_u. By the law of total variance it is also Var(Y) − E_-u."""
    if not residual:
        return estimates.element(subset)
    return estimates.elements[-1] - estimates.element(
        set(range(len(estimates.parts))) - set(subset)
    )


def lacking(found: Quantity, estimates: Estimates, errors: bool = True) -> Bools:
    """The rows whose value, or error, is NaN for an output that is not constant."""
    checked = found.estimate[:, : None if errors else 1, estimates.shared[0] != 0]
    return np.asarray(np.isnan(checked).any(axis=(1, 2)))


def pooled(estimates: Estimates, scale: Floats) -> Estimates:
    """The sum over the outputs, each in its own units, as the estimates of one output."""
    weights = np.square(scale / scale[estimates.variance[0] != 0].max(initial=0))
    weights = np.where(estimates.variance[0] != 0, weights, 0)[:, None]
    fit = estimates.fit
    if fit is not None:
        shares = estimates.shared[0] * weights[:, 0]
        shares = shares[None] / shares.sum()
        fit = Fit(shares @ np.nan_to_num(fit.misfit), shares @ fit.slack, ["pooled"])
    return replace(
        estimates,
        parts=estimates.parts @ weights,
        elements=estimates.elements[[0, -1]] @ weights,
        variance=estimates.variance @ weights,
        fit=fit,
    )
