"""The deliberate differences of the measures from derivatives, in both languages."""

from contextlib import redirect_stdout
from functools import partial
from io import StringIO

import numpy as np
import pytest

import pysensitivity as ps

from ..differences import Differences, refuses, warns
from ..measures import PAGE
from .poincare import gradients

DIFFERENCES = Differences(PAGE)
difference = partial(DIFFERENCES.add, data=partial(gradients, 60))


@difference(
    "A triangle with its mode off centre, in `PoincareOptimal`",
    'abs(PoincareOptimal(list("triangle", 0, 1, 0.1), n = 100)$opt - 0.0433) < 1e-4',
)
def _(X, y, G) -> None:
    x = warns("R would move", ps.PoincareOptimal, ("triangle", 0, 1, 0.1), n=100)
    assert x.opt == pytest.approx(0.0620, abs=1e-4)


@difference(
    "`PoincareOptimal()`; `support` with `gradfX`",
    "c(fails(PoincareOptimal()), fails(support(curved, X, gradfX = G)))",
)
def _(X, y, G) -> None:
    assert ps.PoincareOptimal().opt == pytest.approx(np.pi**-2, rel=1e-5)
    assert pytest.approx((G**2).mean(axis=0)) == ps.support(None, X, gradfX=G).DGSM


@difference("`PoincareConstant`", "length(capture.output(x <- PoincareConstant())) == 1")
def _(X, y, G) -> None:
    with redirect_stdout(StringIO()) as printed:
        assert ps.PoincareConstant() == pytest.approx(np.pi / 2)
    assert not printed.getvalue()


@difference(
    "A design beyond the knots, in `PoincareChaosSqCoef`",
    """basis <- PoincareOptimal(list("unif", 0, 0.5), n = 9, only.values = FALSE)
    is.na(PoincareChaosSqCoef(list(basis, basis), c(1, 0), X, y))""",
)
def _(X, y, G) -> None:
    basis = ps.PoincareOptimal(("unif", 0, 0.5), n=9, only_values=False)
    refuses("leaves the interval", ps.PoincareChaosSqCoef, [basis] * 2, [1, 0], X, y)
