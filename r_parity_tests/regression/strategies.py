"""Random cases of the regression measures.

They keep clear of the deliberate differences, which have tests of their own.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from scipy.special import expit

from ..models import curved
from ..outcomes import Case
from ..strategies import generators, seeds
from . import johnsonshap, regression, vim

_NUMERIC = ("real", "real", "skewed", "decimal", "whole", "binary")


def _correlated(n: int, p: int, rng: np.random.Generator) -> Any:
    return rng.normal(size=(n, p)) + rng.normal(size=(n, 1)) * rng.uniform(-1.5, 1.5, p)


def _as_kind(kind: str, normal: Any, rng: np.random.Generator) -> Any:
    """Classes are of equal size, so that no resample lacks all but one."""
    share = np.argsort(np.argsort(normal)) / len(normal)
    if kind == "factor":
        return pd.Categorical(np.array(list("qbza"))[(share * rng.integers(2, 5)).astype(int)])
    return {
        "real": normal * rng.choice([1e-3, 1, 400]) + rng.choice([0, 5]),
        "skewed": np.exp(normal / 2),
        "decimal": normal.round(1) + 97,
        "whole": np.floor(share * 5),
        "binary": np.floor(share * 2),
    }[kind]


@st.composite
def samples(draw: Any, p: int, logistic: bool, kinds: tuple[str, ...] = _NUMERIC) -> Any:
    """Classes overlap widely: where they are separated, a logistic fit shows its rounding."""
    n, rng = draw(st.integers(150, 220) if logistic else st.integers(45, 90)), draw(generators)
    chosen, normals = (
        draw(st.lists(st.sampled_from(kinds), min_size=p, max_size=p)),
        _correlated(n, p, rng),
    )
    X = pd.DataFrame({f"v{j}": _as_kind(kind, normals[:, j], rng) for j, kind in enumerate(chosen)})
    signal = curved(normals)
    if logistic:
        chance = expit(0.6 * np.tanh(signal))
        y = draw(st.sampled_from([rng.random(n) < chance, (rng.random(n) < chance) * 1.0]))
        y = rng.binomial(4, chance) / 4 if draw(st.integers(0, 4)) == 4 else y
    else:
        y = (signal + rng.normal(size=n)) * draw(st.sampled_from([1, 1e-3, 500]))
        y = y.round(3) if draw(st.booleans()) else y
    return {"X": X, "y": y}


def bootstrap(draw: Any, most: int) -> dict[str, Any]:
    if draw(st.booleans()):
        return {}
    return {"nboot": draw(st.integers(2, most)), "conf": draw(st.sampled_from([0.3, 0.8, 0.95]))}


def as_matrix(draw: Any, data: dict[str, Any]) -> dict[str, Any]:
    numeric = data["X"].select_dtypes("category").empty
    return {**data, "X": data["X"].to_numpy()} if numeric and draw(st.booleans()) else data


@st.composite
def coefficient_cases(draw: Any, function: str) -> Case:
    options = {"rank": draw(st.booleans()), "logistic": draw(st.booleans()), **bootstrap(draw, 8)}
    data = draw(samples(draw(st.integers(2, 5)), options["logistic"]))
    if function == "pcc":
        options["semi"] = draw(st.booleans())
    else:
        data = as_matrix(draw, data)
    found = regression.case(function, "random", lambda: data, draw(seeds), **options)
    return replace(found, prints=False)


@st.composite
def decomposition_cases(draw: Any, function: str) -> Case:
    options = {"rank": draw(st.booleans()), "logistic": draw(st.booleans()), **bootstrap(draw, 4)}
    p = draw(st.integers(2, 3 if "nboot" in options else 5))
    data = as_matrix(draw, draw(samples(p, options["logistic"], (*_NUMERIC, "factor", "factor"))))
    if options["logistic"] and draw(st.booleans()):
        options["max_iter"] = draw(st.integers(1, 4))
    if function == "pmvd" and "nboot" not in options and p > 2 and draw(st.booleans()):
        # R stops unless two inputs are left, so tol lies between two of the smaller gains.
        r2 = regression.case("lmg", "", dict, **options).python(**data).R2s
        gains, k = np.sort(np.abs(r2[-1] - r2[-2])), draw(st.integers(0, p - 3))
        options["tol"] = float(gains[k] + gains[k + 1]) / 2
    found = regression.case(function, "random", lambda: data, draw(seeds), **options)
    return replace(found, prints=False)


@st.composite
def johnsonshap_cases(draw: Any) -> Case:
    d, rng = draw(st.integers(2, 6)), draw(generators)
    X = _correlated(draw(st.integers(10, 60)), d, rng) * rng.uniform(0.5, 3, d) + draw(
        st.sampled_from([0, 2])
    )
    data = as_matrix(draw, {"X": pd.DataFrame(X).add_prefix("v"), "y": np.zeros(1)})
    # R stops for the squares of 2, 4 and 8, and where 2 levels are left.
    N = draw(
        st.sampled_from([9, 25, 49, 81, 121])
        | st.integers(9, 200).filter(lambda N: N not in (16, 64))
    )
    model = draw(st.sampled_from(["curved", "curved", "NULL"]))
    return replace(johnsonshap.case("random", model, lambda: data, draw(seeds), N=N), prints=False)


@st.composite
def vim_cases(draw: Any) -> Case:
    logistic, p = draw(st.integers(0, 5)) == 5, draw(st.integers(2, 3))
    data = vim.framed(draw(st.integers(30, 40) if logistic else st.integers(10, 25)), p)
    nboot = draw(st.sampled_from([0, 0, 0, 0 if logistic else 2]))
    options = {"logistic": logistic, "nboot": nboot, "seed": draw(seeds), "prints": False}
    data["y"] += draw(generators).normal(size=len(data["y"]))
    return vim.vim("random", lambda: vim.event(data) if logistic else data, **options)


@st.composite
def ratio_cases(draw: Any) -> Case:
    n, k, rng = draw(st.integers(8, 50)), draw(st.integers(2, 6)), draw(generators)
    labels = rng.permutation(np.append([0, 1], rng.integers(k, size=n - 2)))
    data = {"X": labels + rng.normal(draw(st.sampled_from([0, 100])), size=n), "y": labels}
    return vim.ratio("random", lambda: data)


KINDS = {
    "VIM": vim_cases(),
    "correlRatio": ratio_cases(),
    **{name: coefficient_cases(name) for name in ("src", "pcc", "johnson")},
    **{name: decomposition_cases(name) for name in ("lmg", "pmvd")},
    "johnsonshap": johnsonshap_cases(),
}
