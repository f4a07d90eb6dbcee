"""Each row of the table of deliberate differences in docs/r-sobol-morris.md, in both languages."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pysensitivity as ps
from pysensitivity import r

from .cases.screening import oat
from .cases.sobol import frames
from .differences import Differences
from .models import curved

_HELPERS = """
oat <- function(jump = 3) list(type = "oat", levels = 6, grid.jump = jump)
drawn <- function(x) { pdf(NULL); on.exit(dev.off()); plot(x) }
"""
DIFFERENCES = Differences("r-sobol-morris.md", _HELPERS)


def difference(row: str, in_r: str) -> Callable[[Any], Any]:
    return DIFFERENCES.add(row, in_r, frames)


@difference(
    "`X1` without column names",
    """A <- unname(as.matrix(X1)); B <- unname(as.matrix(X2))
    c(fails(sobol(curved, A, B)), rownames(sobolmartinez(curved, A, B)$S)[1] == "1")""",
)
def _(X1: Any, X2: Any) -> None:
    for function in (ps.sobol, ps.sobolmartinez):
        assert list(function(curved, X1.to_numpy(), X2.to_numpy()).S.index) == ["X1", "X2", "X3"]


@difference(
    "`X2` with the columns of `X1` in another order",
    "sobolEff(NULL, X1, X2[3:1])$X2[, 1] == X2[, 3]",
)
def _(X1: Any, X2: Any) -> None:
    with pytest.raises(ValueError, match="same order"):
        ps.sobolEff(None, X1, X2.iloc[:, ::-1])


@difference("A list of one subset in `sobol`", "fails(sobol(curved, X1, X2, order = list(1:2)))")
def _(X1: Any, X2: Any) -> None:
    alone, every = (ps.sobol(curved, X1, X2, order).V for order in ([[0, 1]], 2))
    assert_allclose(alone, every.loc[["global", "load*angle"]])


@difference(
    "A model that names all its outputs",
    "fails(soboljansen(function(X) cbind(a = curved(X), b = X[, 1]), X1, X2))",
)
def _(X1: Any, X2: Any) -> None:
    x = ps.soboljansen(lambda X: pd.DataFrame({"a": curved(X), "b": X["load"]}), X1, X2)
    assert_allclose(x.S["a"], ps.soboljansen(curved, X1, X2).S["original"])


@difference(
    "Whole numbers as `y` of `morris`", "x <- morris(NULL, 2, 1, oat()); fails(tell(x, 1:3))"
)
def _(X1: Any, X2: Any) -> None:
    assert_allclose(abs(ps.morris(None, 2, 1, oat()).tell([1, 2, 3]).ee), 5 / 3)


@difference(
    "`q_arg` left out; `q` as functions",
    "c(fails(fast99(NULL, 2, 103)), fails(fast99(NULL, 2, 103, q = qnorm, q.arg = list(0, 1))))",
)
def _(X1: Any, X2: Any) -> None:
    uniform = ps.fast99(None, 2, 103).X
    assert_allclose(ps.fast99(None, 2, 103, q=[r.qnorm, stats.norm()]).X, stats.norm.ppf(uniform))


@difference(
    "`plot` of `sobolSalt` without `choice`, or of `sobol` with a list",
    "c(fails(drawn(sobolSalt(curved, X1, X2))), fails(drawn(sobol(curved, X1, X2, list(1, 2:3)))))",
)
def _(X1: Any, X2: Any) -> None:
    x = ps.sobolSalt(curved, X1, X2)
    assert_allclose(x.plot().lines[1].get_ydata(), x.T["original"])
    x = ps.sobol(curved, X1, X2, [[0], [1, 2]])
    variance, *closed = x.V["original"]
    assert_allclose(x.plot().lines[0].get_ydata(), np.divide(closed, variance))


@difference("`r=(1, R)`", "nrow(morris(NULL, 3, c(1, 9), oat())$X) == 8")
def _(X1: Any, X2: Any) -> None:
    assert len(ps.morris(None, 3, (1, 9), oat()).X) == 4


@difference(
    "`y` of the wrong length",
    "x <- sobol2007(NULL, X1, X2); tell(x, curved(x$X)[-1]); is.finite(x$S$original)",
)
def _(X1: Any, X2: Any) -> None:
    with pytest.raises(ValueError, match=r"must have shape \(250,\)"):
        ps.sobol2007(None, X1, X2).tell(np.arange(249))


@difference(
    "Missing or constant `y`",
    """c(is.na(sobol2007(function(X) replace(curved(X), 1, NA), X1, X2)$S$original),
    is.na(sobol2007(function(X) 0 * curved(X), X1, X2)$S$original))""",
)
def _(X1: Any, X2: Any) -> None:
    x = ps.sobol2007(None, X1, X2)
    for y, cause in ((np.append(np.nan, curved(x.X)[1:]), "missing"), (np.zeros(250), "constant")):
        with pytest.raises(ps.ModelError, match=cause) as caught:
            x.tell(y)
        assert caught.value.design is x
        assert_allclose(caught.value.y, y)


@difference(
    'A `"grid.jump"` as large as `"levels"`; n ≤ 4M² in `fast99`',
    """c(min(morris(NULL, 3, 4, oat(6))$X) < 0,
    anyNA(fast99(NULL, 3, 64, q.arg = list(0, 1))$X))""",
)
def _(X1: Any, X2: Any) -> None:
    with pytest.raises(ValueError, match="leaves the bounds"):
        ps.morris(None, 3, 4, oat(6, 6))
    with pytest.raises(ValueError, match="n must exceed"):
        ps.fast99(None, 3, 64)


@difference(
    "`return.var` in `tell`",
    'x <- sobol2007(NULL, X1, X2); tell(x, curved(x$X), return.var = "n"); x[["n"]] == 50',
)
def _(X1: Any, X2: Any) -> None:
    x = ps.sobol2007(None, X1, X2)
    with pytest.raises(TypeError, match="return_var"):
        ps.tell(x, curved(x.X), return_var="n")


@pytest.mark.recorded
@pytest.mark.parametrize("row", DIFFERENCES)
def test_here(row: str) -> None:
    DIFFERENCES.assert_here(row)


@pytest.mark.live_r
@pytest.mark.parametrize("row", DIFFERENCES)
def test_in_r(row: str) -> None:
    DIFFERENCES.assert_in_r(row)


@pytest.mark.recorded
def test_the_table_has_these_rows_and_no_others() -> None:
    DIFFERENCES.assert_as_documented()
