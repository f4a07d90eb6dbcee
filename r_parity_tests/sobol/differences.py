"""The deliberate differences of the Sobol' estimators, in both languages."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pysensitivity as ps

from ..differences import Differences
from ..models import curved
from .sobol import frames

_HELPERS = """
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
    "`plot` of `sobolSalt` without `choice`, or of `sobol` with a list",
    "c(fails(drawn(sobolSalt(curved, X1, X2))), fails(drawn(sobol(curved, X1, X2, list(1, 2:3)))))",
)
def _(X1: Any, X2: Any) -> None:
    x = ps.sobolSalt(curved, X1, X2)
    assert_allclose(x.plot().lines[1].get_ydata(), x.T["original"])
    x = ps.sobol(curved, X1, X2, [[0], [1, 2]])
    variance, *closed = x.V["original"]
    assert_allclose(x.plot().lines[0].get_ydata(), np.divide(closed, variance))


@difference(
    "`y` of the wrong length",
    "x <- sobol2007(NULL, X1, X2); tell(x, curved(x$X)[-1]); is.finite(x$S$original)",
)
def _(X1: Any, X2: Any) -> None:
    with pytest.raises(ValueError, match=r"must have shape \(250,\)"):
        ps.sobol2007(None, X1, X2).tell(np.arange(249))


@difference(
    "A constant `y`, except in `morris`; a missing `y` that leaves no index",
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
    "`return.var` in `tell`",
    'x <- sobol2007(NULL, X1, X2); tell(x, curved(x$X), return.var = "n"); x[["n"]] == 50',
)
def _(X1: Any, X2: Any) -> None:
    x = ps.sobol2007(None, X1, X2)
    with pytest.warns(ps.InputWarning, match="return_var asks for 'n'"):
        ps.tell(x, curved(x.X), return_var="n")
    assert x.S.equals(ps.sobol2007(curved, X1, X2).S)
