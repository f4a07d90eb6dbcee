"""The deliberate differences of the draws, with both behaviours."""

from typing import Any

import numpy as np
import pytest

from pysensitivity import r

from ..differences import Differences, refuses

DIFFERENCES = Differences("parity.md")
difference = DIFFERENCES.add


@difference("`sample` of a sequence of length one", "length(sample(c(5))) == 5")
def _(X: Any, y: Any) -> None:
    assert r.sample([5]).tolist() == [5]


@difference(
    "Invalid arguments of a draw",
    "c(is.nan(runif(1, 2, 1)), is.nan(rnorm(1, 0, -1)), length(runif(2.7)) == 2)",
)
def _(X: Any, y: Any) -> None:
    refuses("min exceeds max", r.runif, 1, 2, 1)
    refuses("sd is negative", r.rnorm, 1, 0, -1)
    refuses("whole number", r.runif, 2.7)


@difference(
    "`rcmvnorm` with a singular `sigma`",
    "fails(condMVNorm::rcmvnorm(1, c(0, 0), matrix(1, 2, 2), 1, 2, 3))",
)
def _(X: Any, y: Any) -> None:
    assert r.rcmvnorm(1, [0, 0], np.ones((2, 2)), [0], [1], [3]).item() == pytest.approx(3)
