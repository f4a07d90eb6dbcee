"""Seeded calls of every public function of release 0.1, by public names alone."""

import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.linear_model import LinearRegression

import pysensitivity as ps
from pysensitivity import r

RDS = Path(__file__).parent.parent / "compat" / "rds"

COV = [[1, 0.2, 0], [0.2, 1, 1.2], [0, 1.2, 4]]
GAUSSIAN = ps.Gaussian([0, 1, 2], COV, names=["a", "b", "c"])
MARGINALS = [stats.beta(2, 5), stats.lognorm(0.4), stats.norm(scale=2)]
INDEPENDENT = ps.Independent([*MARGINALS[:2], stats.poisson(3)])
COPULA = ps.GaussianCopula(MARGINALS, spearman=[[1, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 1]])
WIDE = ps.Gaussian(np.zeros(14), 0.3 + np.eye(14))
X = GAUSSIAN.sample(300, rng=0)
TABLE = pd.DataFrame({"x": X[:, 0], "level": X[:, 1].round(), "side": np.where(X[:, 2] > 2, *"LR")})
FACTORIAL = pd.DataFrame(product("ab", "cde", "fg"), columns=["u", "v", "w"])


def total(X):
    return np.asarray(X).sum(axis=-1)


def curved(X):
    return X[..., 0] * X[..., 1] + np.sin(X[..., 2])


def two_outputs(X):
    return np.column_stack([total(X), curved(X)])


def of_table(X):
    return X["x"] * X["level"] + (X["side"] == "L")


class Conditionals:
    d = 3

    def sample(self, n, rng):
        return rng.random((n, 3))

    def sample_conditional(self, free, given, values, rng):
        return rng.random((len(values), len(free)))


def known(model=curved, inputs=GAUSSIAN, **options):
    return ps.shapley_effects(model, inputs, **{"budget": 900, "rng": 1} | options)


def from_data(**options):
    return ps.shapley_effects_from_data(X, curved(X), rng=1, **options)


def in_two_steps(**options):
    design = ps.shapley_design(COPULA, budget=600, rng=2, **options)
    return [design.X, design.cost, design.names, ps.tell(design, curved(design.X))]


def through_a_file():
    with tempfile.TemporaryDirectory() as folder:
        known().save(Path(folder) / "result.npz")
        return ps.load(Path(folder) / "result.npz")


def after_a_failure():
    try:
        known(lambda X: np.where(X[:, 0] > 1, np.nan, curved(X)))
    except ps.ModelError as error:
        return [error.rows, error.missing, error.design.tell(curved(error.design.X))]
    return None


def restored_state():
    state = r.get_state()
    r.runif(5)
    r.set_state(state)
    return state


def private_stream():
    with r.with_seed(7, "Rounding"):
        return r.sample(20)


def raised(call):
    try:
        call()
    except (AssertionError, TypeError) as error:
        return type(error).__name__
    return None


def drawn():
    ax = ps.plot(known(), ylim=(0, 1), title="Title")
    return [ax.lines[0].get_ydata(), ax.get_ylim(), ax.get_title(), ax.get_ylabel()]


def perm_rand(model=curved, inputs=GAUSSIAN):
    return ps.shapleyPermRand(model, inputs.Xall, inputs.Xset, inputs.d, Nv=50, m=40, No=2)


PAPER = list(product(("double_mc", "pick_freeze"), ("subset", "permutation")))
CALLS = {
    "runif": lambda: r.runif(5, [0, 1], 3),
    "rnorm": lambda: r.rnorm(5, 1, 2),
    "rlnorm": lambda: r.rlnorm(5, 1, 0.5),
    "sample": lambda: [r.sample(10), r.sample(range(5), 8, replace=True)],
    "matrix": lambda: r.matrix(range(6), 2, byrow=True),
    "rmvnorm": lambda: r.rmvnorm(3, [0, 1, 2], COV),
    "rcmvnorm": lambda: r.rcmvnorm(3, [0, 1, 2], COV, [0, 2], [1], [0.5]),
    "get_state, set_state": restored_state,
    "with_seed": private_stream,
    "ishigami_fun": lambda: ps.ishigami_fun(X),
    "sobol_fun": lambda: ps.sobol_fun(WIDE.sample(5, rng=1)),
    **{
        type(x).__name__: lambda x=x: [
            x.d,
            x.names,
            x.Xall(2),
            x.Xset(2, [2, 0], [1], [1.5]),
            x.sample(2, rng=1),
            x.transform(np.array([[0.1, 0.5, 0.8]]), np.array([2, 0, 1])),
            perm_rand(inputs=x),
        ]
        for x in (GAUSSIAN, INDEPENDENT, COPULA)
    },
    "shapleyLinearGaussian": lambda: ps.shapleyLinearGaussian([1, 2, 3], COV),
    "shapleyPermRand, tell": lambda: ps.tell(x := perm_rand(None), curved(x.X), "VarY"),
    "shapleyPermEx": lambda: ps.shapleyPermEx(curved, COPULA.Xall, COPULA.Xset, 3, 50, 4),
    "shapleySubsetMc": lambda: ps.shapleySubsetMc(X, curved(X), Ntot=500, noise=True),
    "shapleySubsetMc, ties": lambda: ps.shapleySubsetMc(TABLE, of_table(TABLE), discrete="level"),
    "shapleysobol_knn": lambda: ps.shapleysobol_knn(of_table, TABLE, rescale=True, nboot=40),
    "shapleysobol_knn, U": lambda: ps.shapleysobol_knn(curved, X, method="rank", U=1),
    "shapleysobol_knn, n_perm": lambda: ps.shapleysobol_knn(curved, X, n_perm=3, noise=True),
    "extract": lambda: ps.extract(ps.shapleysobol_knn(curved, X)),
    "read_rds": lambda: ps.read_rds(RDS / "perm_rand.rds"),
    "from_r": lambda: raised(lambda: ps.from_r([1])),
    "assert_same_result": lambda: [
        raised(partial(ps.testing.assert_same_result, [0.5], [x], tol=0.01)) for x in (0.505, 0.6)
    ],
    "shapley_effects": known,
    "shapley_effects, defaults": lambda: ps.shapley_effects(total, INDEPENDENT, rng=3),
    **{f"shapley_effects, {e}, {a}": partial(known, estimator=e, aggregation=a) for e, a in PAPER},
    **{
        f"shapley_effects, {e}, all orders": partial(
            known, estimator=e, aggregation="exact_permutation"
        )
        for e in ("coupled", "double_mc", "pick_freeze")
    },
    "shapley_effects, n_inner": partial(known, estimator="double_mc", n_inner=5, confidence=0.8),
    "shapley_effects, pilot": partial(known, allocation="optimal"),
    "shapley_effects, allocation": lambda: known(allocation=known(aggregation="subset")),
    "shapley_effects, surrogate": partial(known, total, surrogate=True),
    "shapley_effects, regressor": partial(known, surrogate=LinearRegression()),
    "shapley_effects, pilot and regressor": partial(
        known, surrogate=LinearRegression(), allocation="optimal"
    ),
    "shapley_effects, outputs": partial(known, two_outputs, batch_size=7),
    "shapley_effects, loop": partial(known, inputs=COPULA, loop=True),
    "shapley_effects, wide": partial(known, total, WIDE, budget=9000),
    "shapley_effects, own inputs": partial(known, inputs=Conditionals()),
    "shapley_design": in_two_steps,
    "shapley_design, subset": partial(in_two_steps, aggregation="subset"),
    "shapley_effects_from_data": partial(from_data, variant="knn"),
    **{
        f"shapley_effects_from_data, {variant}, {e}, {a}": partial(
            from_data, model=curved, variant=variant, estimator=e, aggregation=a, budget=1200
        )
        for variant, (e, a) in product(("knn", "mix"), PAPER)
    },
    **{
        f"shapley_effects_from_data, noise, {e}, {a}": partial(
            from_data, noise=True, estimator=e, aggregation=a
        )
        for e, a in PAPER
    },
    "shapley_effects_from_data, budget": partial(from_data, budget=700),
    "shapley_effects_from_data, n_neighbors": partial(from_data, n_neighbors=3),
    "shapley_effects_from_data, scale": partial(from_data, scale=False),
    "shapley_effects_from_data, labels": lambda: ps.shapley_effects_from_data(
        TABLE, model=of_table, variant="knn", categorical="level", rng=1
    ),
    "shapley_effects_from_data, factorial": lambda: ps.shapley_effects_from_data(
        FACTORIAL, np.arange(12.0) ** 2
    ),
    "load": through_a_file,
    "plot": drawn,
    "ModelError": after_a_failure,
    "InputWarning": lambda: issubclass(ps.InputWarning, UserWarning),
}
