"""The deliberate differences of the Shapley functions, with both behaviours."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal

import pysensitivity as ps
from pysensitivity import r

from .. import samples
from ..differences import Differences, refuses, warns
from ..models import curved, uniform_all, uniform_set

_HELPERS = """
mc <- function(...) { set.seed(1); shapleySubsetMc(...)$shapley }
knn <- function(X, y, ...) { set.seed(1); x <- shapleysobol_knn(NULL, X, ...); tell(x, y); x }
shap <- function(X, y, ...) { set.seed(1); x <- sobolshap_knn(NULL, X, ...); tell(x, y); x }
same <- function(a, b) max(abs(a - b)) < 1e-10
"""
DIFFERENCES = Differences("parity.md", _HELPERS, strict=False)
difference = DIFFERENCES.add


def mc(*args: Any, **options: Any) -> Any:
    r.set_seed(1)
    return ps.shapleySubsetMc(*args, **options).shapley


def knn(X: Any, y: Any, **options: Any) -> Any:
    r.set_seed(1)
    return ps.shapleysobol_knn(None, X, **options).tell(y)


def shap(X: Any, y: Any, **options: Any) -> Any:
    r.set_seed(1)
    return ps.sobolshap_knn(None, X, **options).tell(y)


@difference(
    "Column positions",
    "c(min(shapleyPermEx(NULL, uniform_all(3), uniform_set, 3, 9, 1)$perms) == 1,"
    'rownames(knn(X, y, U = list(1))$Sobol) == "load")',
    samples.named,
)
def _(X: Any, y: Any) -> None:
    assert ps.shapleyPermEx(None, uniform_all(3), uniform_set, 3, 9, 1).perms.min() == 0
    assert list(knn(X, y, U=[[1], ["load"]]).Sobol.index) == ["angle", "load"]


@difference(
    "Missing values in `X`",
    "holed <- replace(X, 1:9, NA); c(is.finite(mc(holed, y)), !same(mc(holed, y), mc(X, y)))",
)
def _(X: Any, y: Any) -> None:
    refuses("missing", mc, np.where(np.eye(*X.shape), np.nan, X), y)


@difference(
    "Missing, infinite or constant outputs; one input",
    "c(is.na(mc(X, replace(y, 1, NA), 30)), is.na(mc(X, replace(y, 1, Inf), 30)),"
    "is.na(mc(X, 0 * y, 30)), fails(mc(X[, 1, drop = FALSE], y)))",
)
def _(X: Any, y: Any) -> None:
    refuses("missing or infinite", mc, X, [np.nan, *y[1:]])
    refuses("missing or infinite", mc, X, [np.inf, *y[1:]])
    refuses("constant", mc, X, 0 * y)
    refuses("at least 2 inputs", mc, X[:, :1], y)


@difference(
    "One neighbour, or one subsample",
    "c(is.na(mc(X, y, 30, Ni = 1)), is.na(knn(X, y, n.knn = 1)$Shap),"
    "is.na(knn(X, y, nboot = 1)$conf_int[, 3:5]))",
)
def _(X: Any, y: Any) -> None:
    refuses("Ni", mc, X, y, Ni=1)
    refuses("n_knn", knn, X, y, n_knn=1)
    refuses("nboot", knn, X, y, nboot=1)


@difference(
    "Text column",
    "text <- transform(X, soil = as.character(soil)); other <- transform(text, soil = rev(soil))\n"
    "c(same(mc(text, y, 99), mc(other, y, 99)), same(knn(text, y)$Shap, knn(other, y)$Shap))",
    lambda: samples.mixed(40),
)
def _(X: Any, y: Any) -> None:
    text = X.astype({"soil": str})
    effects = warns("R gives other values", mc, text, y, 99, cat=["crop"])
    assert_array_equal(effects, mc(X, y, 99, cat=["soil", "crop"]))
    assert knn(text, y).Shap.equals(knn(X, y).Shap)


@difference(
    "The default range of `plot`",
    """x <- knn(X, y, U = list(1, 2)); pdf(NULL); plot(x); low <- par("usr")[3]; dev.off()
    min(x$Sobol) < low""",
    lambda: {**samples.smooth(), "y": (-1.0) ** samples.smooth()["X"][:, 0].argsort().argsort()},
)
def _(X: Any, y: Any) -> None:
    x = knn(X, y, U=[[0], [1]])
    assert x.plot().get_ylim()[0] < x.Sobol.min().item() < -0.5


@difference(
    "The call in `print`; the print of `shapleySubsetMc`",
    """c(capture.output(shapleysobol_knn(NULL, X, n.knn = 1 + 2))[3] ==
        "shapleysobol_knn(model = NULL, X = X, n.knn = 1 + 2)",
      capture.output(shapleySubsetMc(X, y, 30))[1] == "$shapley")""",
)
def _(X: Any, y: Any) -> None:
    assert "(model = None, X = X, n_knn = 3)" in repr(ps.shapleysobol_knn(None, X, n_knn=1 + 2))
    assert repr(ps.shapleySubsetMc(X, y, 30)).startswith("shapleySubsetMc: 3 inputs, cost 30\n")


@difference("N_u > N", "c(fails(mc(X, y, 486)), !fails(mc(X, y, 30)))")
def _(X: Any, y: Any) -> None:
    assert ps.shapleySubsetMc(X, y, 486).cost == 6 * len(X)
    assert_array_equal(mc(X, y, 486), mc(X, y))


@difference(
    "`cat` not in ascending order",
    "!same(mc(X, y, 99, 3, c(4, 2), c(0.1, 3)), mc(X, y, 99, 3, c(2, 4), c(3, 0.1)))",
    samples.coded,
)
def _(X: Any, y: Any) -> None:
    effects = warns("gives other values", mc, X, y, 99, 3, [3, 1], [0.1, 3])
    assert_array_equal(effects, mc(X, y, 99, 3, [1, 3], [3, 0.1]))


@difference(
    "Factor left out of `cat`",
    "tryCatch(same(mc(X, y, 99), mc(data.matrix(X), y, 99)), warning = function(w) FALSE)",
    samples.mixed,
)
def _(X: Any, y: Any) -> None:
    effects = warns("codes count as numbers", mc, X, y, 99)
    codes = X.assign(soil=X["soil"].cat.codes, crop=X["crop"].cat.codes)
    assert_array_equal(effects, mc(codes, y, 99))


@difference(
    "`noise`, where X explains exactly nothing",
    "!is.finite(mc(X, y, Ni = 6, noise = TRUE))",
    lambda: samples.smooth(6),
)
def _(X: Any, y: Any) -> None:
    refuses("no variance is left", mc, X, y, Ni=6, noise=True)


@difference(
    "A standard error from one permutation",
    """errors <- replicate(10, {
        ex <- shapleyPermEx(curved, uniform_all(2), uniform_set, 2, 50, 3)
        one <- shapleyPermRand(curved, uniform_all(3), uniform_set, 3, 50, 1)
        c(ex$SobolS[, 2], ex$SobolT[, 2], one$Shapley[, 2], one$SobolT[one$perms[1], 2])
    })
    c(is.nan(errors) | errors < 1e-6, any(errors > 0, na.rm = TRUE))""",
)
def _(X: Any, y: Any) -> None:
    ex = ps.shapleyPermEx(curved, uniform_all(2), uniform_set, 2, 50, 3)
    one = ps.shapleyPermRand(curved, uniform_all(3), uniform_set, 3, 50, 1)
    for table in (ex.SobolS, ex.SobolT, one.Shapley, one.SobolT.iloc[one.perms[0, :1]]):
        assert table.isna().all().tolist() == [False, True, True, True]


@difference(
    "`return_var`",
    """x <- shapleyPermRand(NULL, uniform_all(3), uniform_set, 3, 50, 20)
    tell(x, curved(x$X), return.var = "Tsob2"); length(x$Tsob2) == 3""",
)
def _(X: Any, y: Any) -> None:
    x = ps.shapleyPermRand(None, uniform_all(3), uniform_set, 3, 50, 20)
    assert warns("asks for 'Tsob2'", x.tell, curved(x.X), ["Tsob2", "EY"]).keys()[-1] == "EY"


@difference(
    "The default `colnames`",
    """Xall <- function(n) cbind(a = runif(n), b = runif(n))
    shapleyPermEx(NULL, Xall, uniform_set, 2, 9, 1)$colnames == c("X1", "X2")""",
    samples.named,
)
def _(X: Any, y: Any) -> None:
    from sklearn.linear_model import LinearRegression

    inputs, fit = ps.Gaussian({"a": 0, "b": 0}, np.eye(2)), LinearRegression().fit(X, y)
    assert ps.shapleyPermEx(None, inputs.Xall, inputs.Xset, 2, 9, 1).colnames == ["a", "b"]
    assert ps.shapleyPermEx(fit, uniform_all(3), uniform_set, 3, 9, 1).colnames == list(X)


@difference(
    "A block of 25 or more in `shapleyLinearGaussian`",
    # A new R, as the embedded one would wait for an answer.
    """code <- "x <- sensitivity::shapleyLinearGaussian(1:25, diag(25) + 0.1)"
    said <- system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code)), stdout = TRUE)
    any(grepl("(y/n)", said, fixed = TRUE))""",
)
def _(X: Any, y: Any) -> None:
    refuses(r"\d [A-Z]i?B", ps.shapleyLinearGaussian, np.ones(45), np.eye(45) + 0.1)


@difference(
    "`U` as a matrix whose rows all have the same sum",
    'rownames(knn(X, y, U = rbind(c(1, 0, 1), c(1, 1, 0)))$Sobol) == c("X1", "X3", "X1", "X2")',
)
def _(X: Any, y: Any) -> None:
    x = warns("gives other values", knn, X, y, U=np.array([[1, 0, 1], [1, 1, 0]]))
    assert list(x.Sobol.index) == ["X1-X3", "X1-X2"]


@difference(
    "An ordered factor; one numeric column among factors",
    "c(fails(knn(transform(X, soil = ordered(soil)), y)), fails(knn(X[1:3], y)),!fails(knn(X, y)))",
    lambda: samples.mixed(40),
)
def _(X: Any, y: Any) -> None:
    assert knn(X.assign(soil=X["soil"].cat.as_ordered()), y).Shap.equals(knn(X, y).Shap)
    alone = knn(X.iloc[:, :3], y, rescale=True)
    assert_allclose(alone.X["rain"], X["rain"].rank() / len(X), rtol=1e-15)


@difference(
    "A fitted model or `loop` in `shapleysobol_knn`",
    "c(fails(shapleysobol_knn(linear_fit(X, y), X)),"
    "fails(shapleysobol_knn(curved_row, X, loop = TRUE)))",
)
def _(X: Any, y: Any) -> None:
    from sklearn.linear_model import LinearRegression

    fit = LinearRegression().fit(X, y)
    assert_allclose(ps.shapleysobol_knn(fit, X).y, fit.predict(X), rtol=1e-13)
    assert_allclose(ps.shapleysobol_knn(np.sum, X, loop=True).y, X.sum(axis=1), rtol=1e-13)


@difference(
    "`rescale` on a balanced design",
    "!same(knn(X / 10 + 0.3, y, rescale = TRUE)$X, knn(X, y, rescale = TRUE)$X)",
    samples.factorial,
)
def _(X: Any, y: Any) -> None:
    ranks = pd.DataFrame(X).rank() / len(X)
    assert_array_equal(warns("other values", knn, X / 10 + 0.3, y, rescale=True).X, ranks)


@difference(
    "A second `tell` with `rescale`",
    "x <- knn(exp(X), y, rescale = TRUE); first <- x$Shap; tell(x, y); !same(first, x$Shap)",
)
def _(X: Any, y: Any) -> None:
    x = knn(np.exp(X), y, rescale=True)
    assert x.Shap.copy().equals(warns("give other values", x.tell, y).Shap)


@difference(
    '`parl` with `nboot`, or with the tours of `method="rank"`',
    """c(!same(knn(X, y, nboot = 4, parl = 2)$conf_int, knn(X, y, nboot = 4)$conf_int),
    !same(knn(X, y, "rank", parl = 2)$Shap, knn(X, y, "rank")$Shap))""",
    lambda: samples.smooth(20),
)
def _(X: Any, y: Any) -> None:
    for options in ({"nboot": 4}, {"method": "rank"}):
        x = warns("gives other values", knn, X, y, parl=2, **options)
        assert x.to_frame().equals(knn(X, y, **options).to_frame())


@difference(
    "`extract` after `n_perm`",
    """x <- knn(X, y, n.perm = 60); met <- c(x$indices[[2]]); right <- knn(X, y, U = 1)$Sobol
    c(is.unsorted(met), same(extract(x)$Sobol, right[met]),
      fails(extract(knn(X, y, n.perm = 1))))""",
    lambda: samples.smooth(30, 5),
)
def _(X: Any, y: Any) -> None:
    indices = warns("gives other values", knn(X, y, n_perm=60).extract)
    assert indices.Sobol.equals(knn(X, y, U=1).Sobol)
    assert indices.Sobol_tot.equals(knn(X, y, U=0).Sobol)
    refuses("Raise n_perm", knn(X, y, n_perm=1).extract)


@difference("A list as `U` in `sobolshap_knn`", "fails(shap(X, y, U = list(c(1, 3), 2)))")
def _(X: Any, y: Any) -> None:
    assert shap(X, y, U=[[0, 2], [1]]).S.equals(shap(X, y, U=np.array([[1, 0, 1], [0, 1, 0]])).S)


@difference(
    "A factor left out of `id_cat`",
    "!same(shap(X, y, id.cat = 1)$Shap, shap(X, y)$Shap)",
    lambda: samples.mixed(40),
)
def _(X: Any, y: Any) -> None:
    assert warns("R gives other", shap, X, y, id_cat=[0]).Shap.equals(shap(X, y).Shap)


@difference(
    "A model with several outputs in `sobolshap_knn`",
    "nrow(sobolshap_knn(function(X) cbind(y, y^2), X)$Shap) == 1",
)
def _(X: Any, y: Any) -> None:
    both = np.column_stack([y, y**2])
    assert ps.sobolshap_knn(lambda X: both, X).Shap.equals(shap(X, both).Shap)


@difference(
    "The fields `n.limit=` and `tol=`",
    'c("n.limit=" %in% names(knn(X, y)), "tol=" %in% names(pme_knn(NULL, X, tol = 0.1)))',
)
def _(X: Any, y: Any) -> None:
    assert (knn(X, y)["n.limit"], ps.pme_knn(None, X, tol=0.1)["tol"]) == (2000, 0.1)
