"""One object of each kind that can be saved.

The files in `format1/` and `format2/` are such objects as each version wrote them. They are never
rewritten: a new format version gets a folder of its own, from `python -m tests.saved FOLDER`.
On a folder that exists, that command adds the kinds that it lacks.
"""

import json
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from tests.cases import GAUSSIAN, total
from tests.compat.sobol import studies


def sample():
    rng = np.random.default_rng(0)
    columns = {
        "débit $": rng.normal(size=60),
        "count": rng.integers(3, size=60) + rng.random(60),
        "站": rng.choice(["北", "south"], 60),
        "grade": pd.Categorical(rng.choice(["b", "a"], 60), ["unused", "b", "a"]),
    }
    return pd.DataFrame(columns, index=[f"row {i}" for i in range(60)])


def of_sample(X):
    return X["débit $"] + X["count"] * (X["站"] == "北") + (X["grade"] == "a")


def two_outputs(X):
    X = np.asarray(X)
    return pd.DataFrame({"sum": total(X), "product": X[:, 0] * X[:, 1]})


def over_time(X):
    return two_outputs(X).set_axis(pd.date_range("2020-01-01", periods=2, unit="us"), axis=1)


def from_data(**options):
    with warnings.catch_warnings(action="ignore", category=ps.InputWarning):  # The rows are few.
        return ps.shapley_effects_from_data(
            sample(), of_sample(sample()), noise=True, rng=0, **options
        )


def splines():
    with pytest.warns(ps.InputWarning, match="Under R 4.2"):
        return ps.sobolSmthSpl(total(X), X)


def stopped_design():
    with pytest.raises(ps.ModelError) as caught:
        ps.shapley_effects_from_data(sample(), model=lambda X: 1 / 0, rng=0)
    return caught.value.design


COPULA = ps.GaussianCopula({"a": stats.beta(2, 5), "b": stats.norm(scale=2)}, [[1, 0.5], [0.5, 1]])
X = GAUSSIAN.sample(60, rng=0)
GROUPS = {"pair": ["X2", "X3"]}
KRIGING = {"X": X[:20], "y": total(X[:20]), "trend.coef": 0, "range.val": 2, "sd2": 3}
PERTURBED = [-0.5, 0.5], [("norm", (0, 1))] * 3
SAMPLERS = (GAUSSIAN.Xall, GAUSSIAN.Xset, 3)

# Each design comes with the model whose outputs it is told.
DESIGNS = {
    "perm_rand": (lambda: ps.shapleyPermRand(None, *SAMPLERS, Nv=20, m=20), total),
    "perm_ex": (lambda: ps.shapleyPermEx(None, *SAMPLERS, Nv=20, No=2), total),
    "knn": (lambda: ps.shapleysobol_knn(None, sample(), rescale=True, nboot=40), of_sample),
    "knn_closed": (lambda: ps.shapleysobol_knn(None, sample(), U=[[0], [1, 2]]), of_sample),
    "coupled": (lambda: ps.shapley_design(GAUSSIAN, budget=160, rng=0), two_outputs),
    "subset": (lambda: ps.shapley_design(GAUSSIAN, budget=150, aggregation="subset", rng=0), total),
    "surrogate": (lambda: ps.shapley_design(COPULA, budget=72, surrogate=True, rng=0), total),
    "emulator": (lambda: ps.shapley_design(COPULA, budget=32, estimator="emulator", rng=0), total),
    "groups": (lambda: ps.shapley_design(GAUSSIAN, budget=90, groups=GROUPS, rng=0), over_time),
    "stopped": (stopped_design, of_sample),
    "sobolshap": (lambda: ps.sobolshap_knn(None, X), two_outputs),
    "pme": (lambda: ps.pme_knn(None, X), total),
    "sobolrank": (lambda: ps.sobolrank(None, X, nboot=40), total),
    "sensiHSIC": (lambda: ps.sensiHSIC(None, X, kernelY={"method": "PCA"}, nboot=40), two_outputs),
    "sensiFdiv": (lambda: ps.sensiFdiv(None, X, ["TV", "KL"]), total),
    "qosa": (lambda: ps.qosa(None, X, nsample=20), total),
    "johnsonshap": (lambda: ps.johnsonshap(None, X - X.mean(axis=0), 121), total),
    **{name: (partial(studies.study, name, n=131), studies.linear) for name in studies.FUNCTIONS},
}

RESULTS = {
    "subset_mc": lambda: ps.shapleySubsetMc(sample(), of_sample(sample()), cat=["站", "grade"]),
    "from_data": lambda: from_data(variant="knn"),
    "regression": lambda: from_data(),
    "extract": lambda: ps.shapleysobol_knn(total, X).extract(),
    "sobolshap_extract": lambda: ps.sobolshap_knn(total, X).extract(),
    "sobolrec": lambda: ps.sobolrec(studies.linear, 3, [50, 2, 2], 1, (0.01, 2)),
    "sb": lambda: ps.sb(6, interaction=True).tell({0: 1, 6: 9, 2: 2, -2: 7}),
    "EPtest": lambda: ps.EPtest(X, total(X), 0),
    "VIM": lambda: ps.VIM(X, total(X) + np.sin(9 * X[:, 0])),
    "sobolSmthSpl": splines,
    "testHSIC": lambda: ps.testHSIC(ps.sensiHSIC(total, X), "Permutation", 20),
    "sobolGP": lambda: ps.sobolGP(KRIGING, "UK", "sobol2007", X[20:40], X[40:], 3, 2),
    "PLI": lambda: ps.PLI(X, 0.1, 600, *PERTURBED),
    "PLIquantile": lambda: ps.PLIquantile(0.8, X, total(X), *PERTURBED, nboot=5),
    "PLIsuperquantile": lambda: ps.PLIsuperquantile(0.8, X, total(X), *PERTURBED),
    "PoincareOptimal": lambda: ps.PoincareOptimal(n=6, only_values=False),
    "support": lambda: ps.support(total, X),
    "blocks": lambda: ps.shapleyBlockEstimationX(X, total(X)),
    **{
        name: partial(getattr(ps, name), X, total(X) + np.sin(9 * X[:, 0]), nboot=40)
        for name in ("src", "pcc", "johnson", "lmg", "pmvd")
    },
}


def told(design, name):
    with ps.r.with_seed(2), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Ties between neighbours")
        return design.tell(DESIGNS[name][1](design.X))


def make(name):
    """`name` is a key of DESIGNS, that key with "_told" after it, or a key of RESULTS."""
    with ps.r.with_seed(1):
        if name in RESULTS:
            return RESULTS[name]()
        design = DESIGNS[name.removesuffix("_told")][0]()
    return design if name in DESIGNS else told(design, name.removesuffix("_told"))


NAMES = [*DESIGNS, *(f"{name}_told" for name in DESIGNS), *RESULTS]

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    estimates = folder / "estimates.json"
    firsts = json.loads(estimates.read_text()) if estimates.exists() else {}
    for name in (name for name in NAMES if not (folder / f"{name}.npz").exists()):
        (x := make(name)).save(folder / f"{name}.npz")
        if name not in DESIGNS:
            firsts[name] = x.to_frame().iloc[:, 0].tolist()
    pd.Series(firsts).to_json(estimates, double_precision=15, indent=1)
