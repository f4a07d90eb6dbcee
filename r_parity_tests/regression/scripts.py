"""Infinite values, which have ranks like any other."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..outcomes import Case, Outcome
from ..samples import Data
from .regression import case, framed


def infinite(in_y: bool = True) -> Data:
    X, y = framed()["X"], framed()["y"]
    X.iloc[[3, 8], 0], X.iloc[5, 1] = np.inf, -np.inf
    return {"X": X, "y": np.where(np.arange(len(y)) == 7, np.inf, y) if in_y else y}


def _ranked(function: str, in_y: bool = True) -> Case:
    plain = case(function, "infinite values", partial(infinite, in_y), rank=True)

    def align(outcome: Outcome) -> Outcome:
        """A recording has no way to write an infinite value."""
        leaves = plain.align(outcome).items()
        return {path: x if x.dtype.kind == "U" else x.clip(-999, 999) for path, x in leaves}

    return replace(plain, align=align)


CASES = [*map(_ranked, ("pcc", "src", "johnson")), _ranked("lmg", in_y=False)]
