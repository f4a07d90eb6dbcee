"""Random cases of the regression measures, `sobolrank` and the block estimates.

They keep clear of the deliberate differences, which have tests of their own.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from scipy.special import expit

from .cases import blocks, johnsonshap, regression, sobolrank
from .models import curved
from .outcomes import Case
from .strategies import generators, seeds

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
def _samples(draw: Any, p: int, logistic: bool, kinds: tuple[str, ...] = _NUMERIC) -> Any:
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


def _bootstrap(draw: Any, most: int) -> dict[str, Any]:
    if draw(st.booleans()):
        return {}
    return {"nboot": draw(st.integers(2, most)), "conf": draw(st.sampled_from([0.3, 0.8, 0.95]))}


def _as_matrix(draw: Any, data: dict[str, Any]) -> dict[str, Any]:
    numeric = data["X"].select_dtypes("category").empty
    return {**data, "X": data["X"].to_numpy()} if numeric and draw(st.booleans()) else data


@st.composite
def coefficient_cases(draw: Any, function: str) -> Case:
    options = {"rank": draw(st.booleans()), "logistic": draw(st.booleans()), **_bootstrap(draw, 8)}
    data = draw(_samples(draw(st.integers(2, 5)), options["logistic"]))
    if function == "pcc":
        options["semi"] = draw(st.booleans())
    else:
        data = _as_matrix(draw, data)
    found = regression.case(function, "random", lambda: data, draw(seeds), **options)
    return replace(found, prints=False)


@st.composite
def decomposition_cases(draw: Any, function: str) -> Case:
    options = {"rank": draw(st.booleans()), "logistic": draw(st.booleans()), **_bootstrap(draw, 4)}
    p = draw(st.integers(2, 3 if "nboot" in options else 5))
    data = _as_matrix(draw, draw(_samples(p, options["logistic"], (*_NUMERIC, "factor", "factor"))))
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
def sobolrank_cases(draw: Any) -> Case:
    data, options = (
        _as_matrix(draw, draw(_samples(draw(st.integers(2, 5)), False))),
        _bootstrap(draw, 12),
    )
    if draw(st.booleans()):
        options["nsample"] = draw(st.integers(10, len(data["y"]) - 1))
    return replace(sobolrank.case("random", lambda: data, draw(seeds), **options), prints=False)


@st.composite
def johnsonshap_cases(draw: Any) -> Case:
    d, rng = draw(st.integers(2, 6)), draw(generators)
    X = _correlated(draw(st.integers(10, 60)), d, rng) * rng.uniform(0.5, 3, d) + draw(
        st.sampled_from([0, 2])
    )
    data = _as_matrix(draw, {"X": pd.DataFrame(X).add_prefix("v"), "y": np.zeros(1)})
    # R stops for the squares of 2, 4 and 8, and where 2 levels are left.
    N = draw(
        st.sampled_from([9, 25, 49, 81, 121])
        | st.integers(9, 200).filter(lambda N: N not in (16, 64))
    )
    model = draw(st.sampled_from(["curved", "curved", "NULL"]))
    return replace(johnsonshap.case("random", model, lambda: data, draw(seeds), N=N), prints=False)


@st.composite
def block_cases(draw: Any, function: str) -> Case:
    p, rng = draw(st.integers(3, 9)), draw(generators)
    n = draw(st.integers(p + 3, 60))
    X = rng.normal(size=(n, p)) + rng.normal(size=(n, 3))[:, rng.integers(3, size=p)]
    beta, units = rng.normal(size=p), rng.uniform(0.5, 3, p)
    options = {"M": draw(st.integers(1, 7)), "tol": draw(st.sampled_from([1e-6, 1e-6, 0.05]))}
    if function == "X":
        data = {"X": X * units + draw(st.sampled_from([0, 10])), "y": X @ beta + rng.normal(size=n)}
        options["delta"] = draw(st.sampled_from([None, 0.25, 0.5, 0.75, 1.5]))
        return replace(blocks.from_sample("random", lambda: data, **options), prints=False)
    S = np.corrcoef(X.T)
    if draw(st.booleans()):  # Rounding gives ties and zeros, and the diagonal keeps S definite.
        S = S.round(1) + 0.5 * np.eye(p)
    S = (S + S.T) / 2 * np.outer(units, units)
    options["kappa"] = draw(st.sampled_from([0, 0, 1e-4, 0.003, 0.02, 0.3]))
    return blocks.from_covariance("random", beta, S, **options)
