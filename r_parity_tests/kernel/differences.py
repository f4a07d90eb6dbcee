"""The deliberate differences of the measures from kernels, in both languages."""

from functools import partial

import numpy as np
from numpy.testing import assert_allclose

import pysensitivity as ps

from ..differences import Differences, refuses, warns
from ..measures import PAGE
from ..models import curved
from .hsic import unit
from .process import MODEL, runs

DIFFERENCES = Differences(PAGE, strict=False)
difference = partial(DIFFERENCES.add, data=unit)


@difference("`tell` of `sensiHSIC`", "x <- sensiHSIC(NULL, X); tell(x, y); is.null(x$S)")
def _(X, y) -> None:
    ps.tell(x := ps.sensiHSIC(None, X), y)
    assert x.S is not None


@difference(
    "An unknown `estimator_type`",
    """S <- function(type) sensiHSIC(curved, X, estimator.type = type)$S
    S("V") == S("U-stat")""",
)
def _(X, y) -> None:
    refuses("estimator_type", ps.sensiHSIC, curved, X, estimator_type="V")


@difference(
    "Keywords for the model of `sensiHSIC` or `support`",
    """f <- function(X, b = 0) X[, 1] + b; g <- function(X, b) X[, 1] + b
    c(fails(sensiHSIC(g, X, b = 1)), support(f, X, b = 1)$DGSM > 1e11)""",
)
def _(X, y) -> None:
    assert_allclose(ps.sensiHSIC(lambda X, b: X[:, 0] + b, X, b=1).S.iloc[0], 1)
    assert_allclose(ps.support(lambda X, b=0: X[:, 0] + b, X, b=1).DGSM, [1, 0, 0], atol=1e-8)


@difference(
    "A kernel that `anova` converts, if only one of `kernelX` and `paramX` is a vector",
    """kernels <- c("sob_hd", "rbf", "sob_hd")
    x <- sensiHSIC(curved, X, kernelX = kernels, paramX = 2, anova = list(obj = "FO"))
    !isTRUE(all.equal(x$paramX, c(2, sd(X[, 2]), 2)))""",
)
def _(X, y) -> None:
    options = {"kernelX": ["sob_hd", "rbf", "sob_hd"], "paramX": 2, "anova": {"obj": "FO"}}
    x = warns("default parameter", ps.sensiHSIC, curved, X, **options)
    assert_allclose(x.paramX, [2, X[:, 1].std(ddof=1), 2])


@difference(
    "`sensi` with other data",
    "x <- sensiHSIC(curved, X); tell(sensiHSIC(NULL, X, sensi = x), y)$S == x$S",
)
def _(X, y) -> None:
    x = ps.sensiHSIC(None, X, sensi=ps.sensiHSIC(curved, X))
    assert_allclose(warns("R would use it", x.tell, y).S, ps.sensiHSIC(None, X).tell(y).S)


@difference(
    "A shuffle in `testHSIC` that ties with the observed statistic",
    """x <- tell(sensiHSIC(NULL, X, kernelX = "categ", kernelY = "categ"), y)
    test <- testHSIC(x, "Permutation", 200)
    any(test$pval$original < rowMeans(sapply(test$Hperm, c) >= x$HSICXY$original - 1e-12))""",
    data=lambda: {key: (x > np.median(x)) * 1.0 for key, x in unit(12).items()},
)
def _(X, y) -> None:
    x = ps.sensiHSIC(None, X, kernelX="categ", kernelY="categ").tell(y)
    test = warns("rounding decides", ps.testHSIC, x, "Permutation", 200)
    assert_allclose(test.pval["original"], (test.Hperm >= x.HSICXY.to_numpy() - 1e-12).mean(axis=1))


@difference(
    'One input; `"expl.var"` of 1; a list of options that lacks a key; `testHSIC` without `KX`',
    """c(fails(qosa(curved, X[, 1, drop = FALSE])),
    fails(sensiHSIC(function(X) X, X, kernelY = list(method = "PCA", expl.var = 1))),
    fails(sensiHSIC(curved, X, save.GM = list(KX = FALSE))),
    fails(testHSIC(sensiHSIC(curved, X, save.GM = list(KX = FALSE, KY = TRUE)))))""",
)
def _(X, y) -> None:
    for function in (ps.qosa, ps.sensiFdiv, ps.sensiHSIC):
        assert function(None, X[:, :1]).tell(y).S.shape == (1, 1)
    assert ps.sensiHSIC(lambda X: X, X, kernelY={"method": "PCA", "expl.var": 1}).kernelY["PC"] == 3
    assert len(ps.testHSIC(ps.sensiHSIC(curved, X, save_GM={"KX": False})).pval) == 3


@difference(
    "A constant column; equal quartiles in `sensiFdiv`",
    """X[, 1] <- 1; X[1:27, 2] <- 0
    c(fails(x <- sensiHSIC(curved, X)) || anyNA(x$S), fails(sensiFdiv(curved, X[, 2:3])))""",
)
def _(X, y) -> None:
    X[:, 0], X[:27, 1] = 1, 0
    refuses("constant in 'X1'", ps.sensiHSIC, curved, X)
    refuses("values of 'X1' are equal", ps.sensiFdiv, curved, X[:, 1:])


@difference(
    "`tell` of `sobolGP`",
    """fit <- kriging(X, y, "constant", 1, "exp", c(1, 1), 1); frame <- data.frame
    x <- sobolGP(fit, X1 = frame(X1), X2 = frame(X2), nsim = 3, sequential = TRUE,
                 candidate = frame(new))
    fails(tell(x, 1, sensitivity::ask(x)))""",
    data=runs,
)
def _(X, y, X1, X2, new) -> None:
    x = ps.sobolGP({"X": X, "y": y, **MODEL}, X1=X1, X2=X2, nsim=3, sequential=True, candidate=new)
    told = ps.tell(x, 1, x.ask())
    assert (len(told.kriging.y), len(told.candidate), len(x.candidate)) == (9, 3, 4)
