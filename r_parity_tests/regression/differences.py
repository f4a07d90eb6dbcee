"""Each row of the table of deliberate differences in docs/r-regression.md, with both behaviours."""

from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pysensitivity as ps
from pysensitivity import r

from ..differences import Differences, warns
from ..models import curved
from .regression import events, five, framed

_HELPERS = """
gap <- function(a, b) max(abs(unlist(a) - unlist(b)))
useless <- function(code) tryCatch(anyNA(unlist(code)), error = function(e) TRUE)
seeded <- function(code) { set.seed(1); code }
"""
DIFFERENCES = Differences("r-regression.md", _HELPERS, strict=False)
difference = DIFFERENCES.add


def values(x: Any) -> Any:
    return x.to_frame().iloc[:, 0].to_numpy()


@difference(
    "Missing values; categories in `src`, `pcc` or `johnson`; `nboot=1`",
    "holed <- X; holed[1, 1] <- NA; coded <- transform(X, v0 = cut(v0, 3))\n"
    "c(useless(src(holed, y)$SRC), useless(lmg(holed, y)$lmg), !useless(johnson(holed, y)$johnson),"
    "useless(src(coded, y)$SRC), useless(pcc(coded, y)$PCC), useless(johnson(coded, y)$johnson),"
    "useless(src(X, y, nboot = 1)$SRC))",
    framed,
)
def _(X: Any, y: Any) -> None:
    for function in (ps.src, ps.pcc, ps.johnson):
        with pytest.raises(ValueError, match="missing or infinite values: column 'v0'"):
            function(X.assign(v0=X["v0"].shift()), y)
        with pytest.raises(ValueError, match="categories in 'v0'"):
            function(X.assign(v0=pd.cut(X["v0"], 3)), y)
        with pytest.raises(ValueError, match=r"nboot must be 0, or 2 or more"):
            function(X, y, nboot=1)


@difference(
    "Collinear inputs, also in a resample",
    "twice <- transform(X, v3 = v0); rare <- transform(X, v1 = as.numeric(1:80 == 1))\n"
    "c(fails(lmg(twice, y)), fails(pmvd(twice, y)), fails(johnson(twice, y)),"
    "!useless(pcc(twice, y)$PCC), fails(lmg(rare, y, nboot = 20)))",
    framed,
)
def _(X: Any, y: Any) -> None:
    twice = X.assign(v3=X["v0"])
    parts = values(warns("R stops", ps.lmg, twice, y))
    assert_allclose([parts[0], parts.sum()], [parts[3], values(ps.lmg(X, y)).sum()], rtol=1e-12)
    assert_array_equal(values(warns("R stops", ps.pmvd, twice, y)) == 0, [1, 0, 0, 1])
    assert_array_equal(np.isnan(values(warns("noise in R", ps.pcc, twice, y))), [1, 0, 0, 1])
    assert np.isnan(values(warns("NaN", ps.johnson, twice, y))).all()
    rare = ps.lmg(X.assign(v1=np.arange(80) == 0), y, nboot=20)
    assert np.isfinite(rare.conf_int).all(axis=None)


@difference(
    "`pcc` of an input that an exact fit does not need",
    "gap(pcc(X, X$v0 + X$v1)$PCC[3, ], pcc(X, 3 * (X$v0 + X$v1))$PCC[3, ]) > 1e-4",
    framed,
)
def _(X: Any, y: Any) -> None:
    assert_allclose(values(warns("noise in R", ps.pcc, X, X["v0"] + X["v1"])), [1, 1, np.nan])


@difference(
    "`pcc` with a column named `Y`, or like a formula",
    "sapply(c('Y', 'v0-v1', 'abs(v0)'), function(name)"
    "gap(pcc(setNames(X, c('v0', 'v1', name)), y)$PCC, pcc(X, y)$PCC) > 0.01)",
    framed,
)
def _(X: Any, y: Any) -> None:
    for name in ("Y", "v0-v1", "abs(v0)"):
        x = warns("rename the column", ps.pcc, X.rename(columns={"v2": name}), y)
        assert_array_equal(values(x), values(ps.pcc(X, y)))


@difference(
    "`pcc` with a matrix, one input, a space in a name, or a categorical y",
    "c(fails(pcc(as.matrix(X), y)), fails(pcc(X[1], y)),"
    "fails(pcc(setNames(X, c('a b', 'c', 'd')), y)),"
    "useless(pcc(X, factor(y), logistic = TRUE)$PCC))",
    events,
)
def _(X: Any, y: Any) -> None:
    for other in (X.to_numpy(), X.rename(columns={"v0": "a b"})):
        assert_array_equal(values(ps.pcc(other, y)), values(ps.pcc(X, y)))
    assert_allclose(values(ps.pcc(X[["v0"]], y)), np.corrcoef(X["v0"], y)[0, 1], rtol=1e-12)
    assert_array_equal(*(values(ps.pcc(X, z, logistic=True)) for z in (y, pd.Categorical(y))))


@difference(
    "`lmg` and `pmvd` with a text or ordered column, or a logical y; `pmvd` with a categorical y "
    "and `nboot`",
    "c(sapply(c(lmg, pmvd), function(f) c(fails(f(transform(X, v0 = as.character(v0 > 0)), y)),"
    "fails(f(transform(X, v0 = ordered(v0 > 0)), y)), fails(f(X, y > 0)))),"
    "fails(pmvd(X, factor(y), logistic = TRUE, nboot = 3)))",
    events,
)
def _(X: Any, y: Any) -> None:
    text = np.where(X["v0"] > 0, "high", "low")
    for function in (ps.lmg, ps.pmvd):
        expected = values(function(X.assign(v0=X["v0"] > 0), y))
        for column in (text, pd.Categorical(text, ordered=True)):
            assert_allclose(values(function(X.assign(v0=column), y > 0)), expected, rtol=1e-10)
    x = ps.pmvd(X, pd.Categorical(y), logistic=True, nboot=3)
    assert_array_equal(values(x), values(ps.pmvd(X, y, logistic=True)))


@difference(
    "`pmvd` where an input adds exactly nothing",
    # Each y adds to the same exact fit a residual that is orthogonal to all the inputs.
    "any(sapply(1:30, function(k) { z <- X$v0 + X$v1 + X$v2 + k * resid(lm(y ~ ., X))\n"
    "gap(pmvd(X, z)$pmvd, pmvd(X, z, tol = 1e-10)$pmvd) > 1e-6 }))",
    five,
)
def _(X: Any, y: Any) -> None:
    columns = np.column_stack([np.ones(len(X)), X])
    residual = y - columns @ np.linalg.lstsq(columns, y, rcond=None)[0]
    for k in range(1, 31):
        z = X["v0"] + X["v1"] + X["v2"] + k * residual
        parts = values(warns("pass tol=1e-10", ps.pmvd, X, z))
        assert_array_equal(parts, values(ps.pmvd(X, z, tol=1e-10)))
        assert_array_equal(parts > 0, [1, 1, 1, 0, 0])


@difference("`pmvd` with one input that is not null", "fails(pmvd(X, X$v1, tol = 1e-10))", framed)
def _(X: Any, y: Any) -> None:
    assert_allclose(values(ps.pmvd(X, X["v1"], tol=1e-10)), [0, 1, 0], rtol=1e-12)


@difference(
    "`sobolrank` with one input", "fails({ x <- sobolrank(NULL, X[1]); tell(x, y) })", framed
)
def _(X: Any, y: Any) -> None:
    alone, among_others = (values(ps.sobolrank(None, Z).tell(y)) for Z in (X[["v0"]], X))
    assert_array_equal(alone, among_others[:1])


@difference(
    "The resamples of `johnsonshap`",
    "draw <- function() seeded({ johnsonshap(curved, X, 25, nboot = 20); runif(1) })\n"
    "draw() != draw()",
)
def _(X: Any, y: Any) -> None:
    def run() -> Any:
        r.set_seed(1)
        return np.append(ps.johnsonshap(curved, X, 25, nboot=20).johnsonshap, r.runif(1))

    assert_array_equal(run(), run())


@difference(
    "`conf` in `johnsonshap`",
    # An interval at the level 0.1 would be a quarter of a standard error wide.
    "S <- johnsonshap(curved, X, 121, nboot = 200, conf = 0.1)$sobrepZ$S\n"
    "S[['max. c.i.']] - S[['min. c.i.']] > 2 * S[['std. error']]",
)
def _(X: Any, y: Any) -> None:
    S = warns("R ignores conf", ps.johnsonshap, curved, X, 121, nboot=2000, conf=0.1).sobrepZ.S
    assert_allclose((S["max. c.i."] - S["min. c.i."]) / S["std. error"], 0.25, atol=0.05)


@difference(
    "`N` in `johnsonshap` is the square of a power of 2, or of a prime's power above 81",
    "sapply(c(4, 8, 121)^2, function(N) fails(johnsonshap(NULL, X, N)))",
)
def _(X: Any, y: Any) -> None:
    for root, prime in ((4, 3), (8, 7), (121, 113)):
        assert len(warns("is replaced", ps.johnsonshap, None, X, root**2).X) == 2 * prime**2


@difference(
    "Many repeated rows in `X1`",
    # Setting the copies a little apart hardly moves the design, but it moves R's indices.
    "f <- function(X1) seeded(johnsonshap(curved, X1, 49)$johnsonshap)\n"
    "copies <- X[rep(1:5, 16), ]; gap(f(copies), f(copies + 1e-7 * X)) > 1e-3",
)
def _(X: Any, y: Any) -> None:
    copies = np.tile(X[:5], (16, 1))
    with r.with_seed(1):
        tied = warns("pairs other runs", ps.johnsonshap, curved, copies, 49)
    with r.with_seed(1):
        apart = ps.johnsonshap(curved, copies + 1e-7 * X, 49)
    assert_allclose(values(tied), values(apart), rtol=0, atol=1e-5)


@difference("A block estimate of two inputs", "fails(shapleyBlockEstimationS(1:2, cov(X[, 1:2])))")
def _(X: Any, y: Any) -> None:
    x = ps.shapleyBlockEstimationS([1, 2], [[1, 0.25], [0.25, 1]])
    assert_array_equal(x.label, [1, 2])
    assert_allclose(x.Shapley, [1 / 6, 4 / 6])


@difference(
    "A column far from 0",
    "far <- function(mean) transform(X, v0 = v0 + mean)\n"
    "blocks <- function(mean) shapleyBlockEstimationX(as.matrix(far(mean)), y)$Shapley\n"
    "ranks <- function(mean) sobolrank(function(X) y + mean, X)$S\n"
    "weights <- function(mean) seeded(johnsonshap(function(X) curved(X) + mean, X, 49))\n"
    "c(gap(blocks(5000), blocks(0)) > 1e-11, fails(blocks(1e6)), fails(lmg(far(1e7), y)),"
    "is.na(src(far(1e8), y)$SRC[1, 1]), gap(pcc(far(1e8), y)$PCC, pcc(X, y)$PCC) > 0.01,"
    "gap(ranks(1e7), ranks(0)) > 1e-6,"
    "gap(weights(1e7)$johnsonshap, weights(0)$johnsonshap) > 1e-6)",
    framed,
)
def _(X: Any, y: Any) -> None:
    X = (X * 1024).round() / 1024  # Adding the mean then rounds nothing off.
    for function in (ps.shapleyBlockEstimationX, ps.src, ps.pcc, ps.lmg):
        far = warns("subtract the mean", function, X.assign(v0=X["v0"] + 1e8), y)
        assert_allclose(values(far), values(function(X, y)), rtol=0, atol=1e-12)
    for design in (ps.sobolrank(None, X), ps.johnsonshap(None, X, 49)):
        outputs = (curved(design.X) * 1024).round() / 1024
        with r.with_seed(1):
            far = values(warns("subtract the mean", design.tell, outputs + 1e7))
        with r.with_seed(1):
            assert_allclose(far, values(design.tell(outputs)), rtol=0, atol=1e-12)


@difference(
    "`lmg` and `pmvd` on inputs in very different units",
    "sapply(c(lmg, pmvd), function(f) fails(f(transform(X, v0 = v0 * 1e10), y)))",
    framed,
)
def _(X: Any, y: Any) -> None:
    for function in (ps.lmg, ps.pmvd):
        assert_allclose(values(function(X * [1e10, 1, 1], y)), values(function(X, y)), rtol=1e-12)
