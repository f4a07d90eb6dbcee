"""Seeded calls of all that release 0.2 added, by public names alone.

`CALLS` keep their numbers. `FITS`, of the regression and the emulator, may grow more accurate
within the intervals that they gave.
"""

import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.linear_model import LinearRegression

import pysensitivity as ps
from pysensitivity import r
from tests.release import recording
from tests.release.first import (
    COPULA,
    FACTORIAL,
    GAUSSIAN,
    INDEPENDENT,
    RDS,
    TABLE,
    WIDE,
    Conditionals,
    X,
    curved,
    from_data,
    known,
    of_table,
    total,
    two_outputs,
)

# Later functions have files in the same format, which this release never wrote.
_FOLDER, _RECORDED = Path(__file__).parent.parent / "format2", recording.read("second")
FILES = [path for path in sorted(_FOLDER.glob("*.npz")) if f"file {path.stem}" in _RECORDED]
X1, X2 = np.random.default_rng(1).random((2, 60, 3))
NOISY = curved(X) + np.random.default_rng(2).normal(size=len(X))
UNIFORM = ps.Independent([stats.uniform(-np.pi, 2 * np.pi)] * 3)
DICE = ps.Independent([stats.randint(0, 3), stats.bernoulli(0.3), 2.0])
GROUPS = {"pair": ["a", "c"]}
OAT = {"type": "oat", "levels": 6, "grid.jump": 3}
PROBABILITIES = [0.01, 0.4, 0.9]
SOBOL = ("sobol", "sobol2002", "sobol2007", "soboljansen", "sobolmartinez", "sobolEff", "sobolSalt")


def centred(X):
    return curved(np.asarray(X)) - 0.7


def new_quantities():
    result = known(two_outputs)
    return [result.pooled, result.to_frame("pooled"), result.difference("a", "b"), result.misfit]


def emulator_points(inputs, **options):
    return ps.shapley_design(inputs, estimator="emulator", budget=40, rng=1, **options).X


def file_as_read(path):
    """Every number that the release read from one of its files."""
    loaded = ps.load(path)
    if hasattr(loaded, "sobol_frame"):
        return [loaded, loaded.groups, loaded.misfit]
    return loaded if hasattr(loaded, "keys") else loaded.X


CALLS = {
    "rexp": lambda: r.rexp(5, 2),
    "rweibull": lambda: r.rweibull(5, 2, 3),
    "randomLHS": lambda: [r.randomLHS(5, 2), r.randomLHS(4, 2, preserveDraw=True)],
    "lhs": lambda: r.lhs(5, [[0, 1], [2, 4]]),
    **{
        name: partial(getattr(r, name), PROBABILITIES, *parameters)
        for name, parameters in {
            "qunif": (1, 2),
            "qnorm": (1, 2),
            "qlnorm": (1, 2),
            "qexp": (2,),
            "qgamma": (2, 3),
            "qbeta": (2, 3),
            "qweibull": (2, 3),
        }.items()
    },
    **{
        name: partial(getattr(ps, name), np.random.default_rng(3).random((4, d)))
        for name, d in {
            "friedman_fun": 5,
            "heterdisc_fun": 4,
            "linkletter_fun": 10,
            "matyas_fun": 2,
            "morris_fun": 20,
        }.items()
    },
    **{name: partial(getattr(ps, name), centred, X1, X2, nboot=40) for name in SOBOL},
    "sobol, order": lambda: ps.sobol(centred, X1, X2, order=2),
    "sobolEff, totals": lambda: ps.sobolEff(centred, X1, X2, order=0),
    "sobolSalt, B": lambda: ps.sobolSalt(centred, X1, X2, scheme="B"),
    "soboljansen, outputs": lambda: ps.soboljansen(lambda X: two_outputs(np.asarray(X)), X1, X2),
    "sobolmartinez, tell": lambda: ps.tell(x := ps.sobolmartinez(None, X1, X2), centred(x.X)),
    "sobolrank": lambda: ps.sobolrank(curved, X, nboot=40),
    "morris": lambda: ps.morris(curved, 3, 6, OAT, binf=-1, bsup=[1, 2, 3]),
    "morris, chosen": lambda: ps.morris(two_outputs, 3, (4, 12), OAT),
    "morris, simplex": lambda: ps.morris(curved, 3, 5, {"type": "simplex", "scale.factor": 0.2}),
    "fast99": lambda: ps.fast99(centred, 3, 203, q="qunif", q_arg={"min": -1, "max": 2}),
    **{
        f"{name}, {label}": partial(getattr(ps, name), X, y, **options)
        for name in ("src", "pcc", "johnson", "lmg", "pmvd")
        for label, y, options in (
            ("nboot", NOISY, {"nboot": 40}),
            ("rank", NOISY, {"rank": True}),
            ("logistic", (NOISY > 0).astype(float), {"logistic": True}),
        )
    },
    "pcc, semi": lambda: ps.pcc(X, NOISY, semi=True),
    "johnsonshap": lambda: ps.johnsonshap(centred, X - X.mean(axis=0), 121),
    "pme_knn": lambda: ps.pme_knn(curved, X, nboot=40),
    "sobolshap_knn": lambda: ps.sobolshap_knn(curved, X, return_shap=True),
    "sobolshap_knn, extract": lambda: ps.extract(ps.sobolshap_knn(curved, X)),
    "shapleyBlockEstimationX": lambda: ps.shapleyBlockEstimationX(X, NOISY),
    "shapleyBlockEstimationS": lambda: ps.shapleyBlockEstimationS([1, 2, 3], np.cov(X.T), 0.01),
    "read_rdata": lambda: ps.read_rdata(RDS / "session.RData"),
    "shapley_effects, groups": partial(known, groups=GROUPS),
    "shapley_effects, groups, subset": partial(known, groups=GROUPS, aggregation="subset"),
    "shapley_effects, as_frame": partial(known, lambda X: X["a"] * X["b"], as_frame=True),
    "shapley_effects, fixed": partial(known, inputs=DICE, estimator="double_mc"),
    "pooled, difference": new_quantities,
    "neighbours, groups": partial(from_data, variant="knn", groups={"pair": [0, 2]}),
    "enumeration": lambda: ps.shapley_effects_from_data(FACTORIAL, np.sin(np.arange(12.0))),
    **{
        f"emulator's points, {label}": partial(emulator_points, inputs)
        for label, inputs in {"copula": COPULA, "dice": DICE, "own": Conditionals()}.items()
    },
    "emulator's points, noise": partial(emulator_points, DICE, noise=True),
    **{f"file {path.stem}": partial(file_as_read, path) for path in FILES},
}


def emulated(model, inputs, budget=128, **options):
    return ps.shapley_effects(model, inputs, estimator="emulator", budget=budget, rng=1, **options)


def regressed(X, y, **options):
    return ps.shapley_effects_from_data(X, y, rng=1, **options)


def random_model(X):
    return total(X) + np.random.default_rng(len(X) + int(1e6 * abs(X[0, 0]))).normal(size=len(X))


FITS = {
    "regression": lambda: regressed(X, curved(X)),
    "regression, noise": lambda: regressed(X, NOISY, noise=True),
    "regression, labels": lambda: regressed(TABLE, of_table(TABLE), categorical="level"),
    "regression, groups": lambda: regressed(X, curved(X), groups={"pair": [0, 2]}),
    "regression, outputs": lambda: regressed(X, pd.DataFrame(two_outputs(X), columns=[*"uv"])),
    "regression, wide": lambda: regressed(wide := WIDE.sample(400, rng=1), total(wide)),
    "emulator": lambda: emulated(ps.ishigami_fun, UNIFORM),
    "emulator, copula": lambda: emulated(curved, COPULA),
    "emulator, discrete": lambda: emulated(curved, INDEPENDENT),
    "emulator, dice": lambda: emulated(total, DICE),
    "emulator, groups": lambda: emulated(curved, GAUSSIAN, groups=GROUPS),
    "emulator, noise": lambda: emulated(random_model, GAUSSIAN, noise=True),
    "emulator, regressor": lambda: emulated(total, GAUSSIAN, surrogate=LinearRegression()),
    "emulator, of runs": lambda: regressed(X, curved(X), inputs=GAUSSIAN),
    "surrogate, auto": lambda: known(surrogate="auto"),
}


def intervals(name):
    with warnings.catch_warnings(action="ignore", category=ps.InputWarning):
        result = FITS[name]()
    frames = {x: result.to_frame(x) for x in ("effects", "sobol_first", "sobol_total")}
    return {x: frame.to_numpy().tolist() for x, frame in frames.items()}


def examples():
    """One object of each kind whose methods are public."""
    saved = {path.stem: ps.load(path) for path in FILES if not path.stem.endswith("_told")}
    return saved | {type(x).__name__: x for x in (GAUSSIAN, INDEPENDENT, COPULA)}
