"""The deliberate differences of the screening designs, in both languages."""

from functools import partial

import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pysensitivity as ps
from pysensitivity import r

from ..differences import Differences
from .screening import oat

_HELPERS = """
oat <- function(jump = 3) list(type = "oat", levels = 6, grid.jump = jump)
"""
DIFFERENCES = Differences("r-sobol-morris.md", _HELPERS)
difference = partial(DIFFERENCES.add, data=dict)


@difference(
    "Whole numbers as `y` of `morris`", "x <- morris(NULL, 2, 1, oat()); fails(tell(x, 1:3))"
)
def _() -> None:
    assert_allclose(abs(ps.morris(None, 2, 1, oat()).tell([1, 2, 3]).ee), 5 / 3)


@difference(
    "`q_arg` left out; `q` as functions",
    "c(fails(fast99(NULL, 2, 103)), fails(fast99(NULL, 2, 103, q = qnorm, q.arg = list(0, 1))))",
)
def _() -> None:
    uniform = ps.fast99(None, 2, 103).X
    assert_allclose(ps.fast99(None, 2, 103, q=[r.qnorm, stats.norm()]).X, stats.norm.ppf(uniform))


@difference("`r=(1, R)`", "nrow(morris(NULL, 3, c(1, 9), oat())$X) == 8")
def _() -> None:
    assert len(ps.morris(None, 3, (1, 9), oat()).X) == 4


@difference(
    'A `"grid.jump"` as large as `"levels"`; n ≤ 4M² in `fast99`',
    """c(min(morris(NULL, 3, 4, oat(6))$X) < 0,
    anyNA(fast99(NULL, 3, 64, q.arg = list(0, 1))$X))""",
)
def _() -> None:
    with pytest.raises(ValueError, match="leaves the bounds"):
        ps.morris(None, 3, 4, oat(6, 6))
    with pytest.raises(ValueError, match="n must exceed"):
        ps.fast99(None, 3, 64)


@difference(
    '`binf` or `bsup` with too few entries, for `"oat"`',
    "is.na(morris(NULL, 4, 2, oat(), binf = c(0, -1))$X[, 3:4])",
)
def _() -> None:
    with pytest.warns(ps.InputWarning, match="used in turn"):
        assert ps.morris(None, 4, 2, oat(), binf=[0, -1]).binf.tolist() == [0, -1, 0, -1]
