"""Random cases. They keep clear of the deliberate differences, which have tests of their own."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from hypothesis import assume
from hypothesis import strategies as st

from ..models import curved
from ..outcomes import Case
from ..strategies import generators, seeds
from . import blocks, calls, linear_gaussian, perm

_routes = st.sampled_from(["plain", "tree", "rank"])
_TIED = ("decimal", "offset decimal", "whole", "binary", "logical", "factor")


def _column(kind: str, n: int, rng: np.random.Generator) -> Any:
    """At least two values occur in every column."""
    if kind == "real":
        return rng.normal(size=n) * rng.choice([0.1, 1, 30])
    levels = 2 if kind in ("binary", "logical") else rng.integers(3, 5 if kind == "factor" else 14)
    codes = rng.permutation([0, 1, *rng.integers(levels, size=n - 2)])
    if kind == "factor":
        return pd.Categorical(np.array(list("qbza"))[codes])
    if kind == "logical":
        return codes.astype(bool)
    return (codes + 977 * (kind == "offset decimal")) / (10 if "decimal" in kind else 1)


@st.composite
def _samples(draw: Any, rows: Any, columns: Any, kinds: tuple[str, ...]) -> Any:
    """The columns' kinds, and the data."""
    n, p, rng = draw(rows), draw(columns), draw(generators)
    kind = st.sampled_from(kinds)
    chosen = draw(st.lists(kind, min_size=p, max_size=p) | kind.map(lambda one: [one] * p))
    X = pd.DataFrame({f"v{j}": _column(one, n, rng) for j, one in enumerate(chosen)})
    numbers = np.column_stack([pd.factorize(X[name], sort=True)[0] / n for name in X])
    y = (curved(numbers * 5) + rng.normal(size=n)) * draw(st.sampled_from([1, 1e-3, 500]))
    as_matrix = not {"factor", "logical"} & set(chosen) and draw(st.booleans())
    return chosen, {"X": X.to_numpy() if as_matrix else X, "y": y}


def _subsets(p: int, least: int = 0) -> Any:
    return st.lists(st.integers(0, p - 1), min_size=least, unique=True)


@st.composite
def subset_mc_cases(draw: Any) -> Case:
    kinds, data = draw(_samples(st.integers(4, 45), st.integers(2, 5), ("real", *_TIED)))
    n, p = data["X"].shape
    options = {"Ni": draw(st.integers(2, min(n, 8))), "noise": draw(st.booleans())}
    if n * 2**p > 300 or draw(st.booleans()):
        most = n * (p - 1) * (1 if options["noise"] else p)  # no N_u exceeds N
        options["Ntot"] = draw(st.integers(1, min(most, 250)))
    assume(not (options["noise"] and options["Ni"] >= n - 1))  # X may explain exactly nothing
    tied = [j for j in draw(_subsets(p)) if kinds[j] != "real"]
    cat = sorted({*tied, *(j for j in range(p) if kinds[j] == "factor" and draw(st.booleans()))})
    if cat:
        options["cat"] = cat
        if draw(st.booleans()):
            weight = st.sampled_from([0, 0.01, 0.04, 0.1, 0.2, 0.3, 0.7, 1, 2.5])
            options["weight"] = draw(st.lists(weight, min_size=len(cat), max_size=len(cat)))
    if discrete := [j for j in draw(_subsets(p)) if j not in cat]:
        options["discrete"] = discrete
    return calls.subset_mc("random", lambda: data, draw(seeds), **options)


@st.composite
def _U(draw: Any, p: int) -> Any:
    form = draw(st.sampled_from([None, None, 0, 1, "list", "matrix"]))
    if not isinstance(form, str):
        return form
    subsets = draw(st.lists(_subsets(p, 1), min_size=1, max_size=4, unique_by=frozenset))
    if form == "list" or len({len(u) for u in subsets}) == 1:
        return subsets
    return np.array([[int(j in u) for j in range(p)] for u in subsets])


def _whitens_cleanly(X: Any) -> bool:
    """Whether X can be whitened, and no two different rows then share a value."""
    values, vectors = np.linalg.eigh(np.corrcoef(X.T))
    if values[0] < 1e-6:
        return False
    white = np.unique(X, axis=0) / X.std(axis=0) @ (vectors / np.sqrt(values)) @ vectors.T
    return bool(np.diff(np.sort(white, axis=0), axis=0).min() > 1e-9)


@st.composite
def _knn_setups(draw: Any, route: str, lone_numeric: bool = False) -> Any:
    """The columns' kinds, the data, and the options that all three functions have."""
    rows = st.integers(12, 50) if route == "plain" else st.integers(12, 50) | st.integers(130, 200)
    kinds, data = draw(_samples(rows, st.integers(2, 5), ("real", *_TIED)))
    options = {"n_knn": draw(st.integers(2, 5)), "noise": draw(st.booleans())}
    if route == "rank":
        options["method"] = "rank"
    if route == "tree":
        options["n_limit"] = draw(st.integers(1, len(data["X"])))
        assume(len(data["X"]) * 2 ** len(kinds) < 2000)  # R would be slow.
    numeric = np.array(kinds) != "factor"
    assume(lone_numeric or numeric.sum() != 1)  # R stops.
    if numeric.any() and draw(st.booleans()):
        numbers = pd.DataFrame(data["X"]).loc[:, numeric].to_numpy(float)
        options["rescale"] = bool(numeric.sum() == 1) or _whitens_cleanly(numbers)
    return kinds, data, options


@st.composite
def _boot_options(draw: Any, n: int, p: int) -> dict[str, Any]:
    if n * 2**p > 400 or draw(st.booleans()):
        return {}
    return {
        "nboot": draw(st.integers(2, 9)),
        "boot_level": draw(st.sampled_from([0.5, 0.65, 0.8, 0.9])),
        "conf": draw(st.sampled_from([0.3, 0.5, 0.8, 0.95])),
    }


@st.composite
def knn_cases(draw: Any, route: str = "plain") -> Case:
    _, data, options = draw(_knn_setups(route))
    n, p = data["X"].shape
    options |= {"U": draw(_U(p)), **draw(_boot_options(n, p))}
    if options["U"] is None and draw(st.booleans()):
        options["n_perm"] = draw(st.integers(1, min(math.factorial(p) + 1, 9)))
    return replace(calls.knn("random", lambda: data, draw(seeds), **options), prints=False)


@st.composite
def pme_cases(draw: Any) -> Case:
    _, data, options = draw(_knn_setups(draw(_routes)))
    options |= draw(_boot_options(*data["X"].shape))
    options["marg"] = draw(st.booleans())
    options["tol"] = draw(st.sampled_from([None, 0.01, 0.05, 0.1, 0.2, 0.4, 0.8]))
    return replace(calls.pme("random", lambda: data, draw(seeds), **options), prints=False)


@st.composite
def sobolshap_cases(draw: Any) -> Case:
    kinds, data, options = draw(_knn_setups(draw(_routes), lone_numeric=True))
    (n, p), U = data["X"].shape, draw(_U(len(kinds)))
    options["U"] = np.array([np.isin(range(p), u) * 1 for u in U]) if isinstance(U, list) else U
    options |= {"return_shap": draw(st.booleans()), "randperm": draw(st.booleans())}
    options["n_perm"] = draw(st.integers(1, 9))
    if not options.get("rescale") and draw(st.booleans()):
        numbers = [j for j in draw(_subsets(p)) if kinds[j] != "factor"]
        options["id_cat"] = [*numbers, *(j for j in range(p) if kinds[j] == "factor")] or None
    if extra := draw(st.integers(0, 2)):
        data["y"] = np.column_stack([data["y"], draw(generators).normal(size=(n, extra))])
    return replace(calls.sobolshap("random", lambda: data, draw(seeds), **options), prints=False)


def _covariance(p: int, rank: int, rng: np.random.Generator) -> Any:
    A = rng.normal(size=(p, rank))
    return A @ A.T


@st.composite
def perm_cases(draw: Any) -> Case:
    random, rng = draw(st.booleans()), draw(generators)
    d = draw(st.integers(2, 7 if random else 4))
    sampler = draw(st.sampled_from(list(perm.SAMPLERS)))
    sigma = _covariance(d, d, rng) + 0.2 * np.eye(d)
    if sampler == "GaussianCopula":
        sigma /= np.sqrt(np.outer(sigma.diagonal(), sigma.diagonal()))
    law = {"mu": rng.normal(size=d), "sigma": sigma}
    options = {
        "Nv": draw(st.integers(5, 40)),
        "No": draw(st.integers(1, 3)),
        "Ni": draw(st.integers(2, 5)),
        **({"m": draw(st.integers(1, 14))} if random else {}),
    }
    model = draw(st.sampled_from(["curved", "total", "curved_row", "NULL"]))
    if model == "curved_row":
        options["loop"] = True
    seed = draw(seeds)
    return perm.case(
        "random", model, sampler, d, law=lambda: law, seed=seed, prints=False, **options
    )


@st.composite
def linear_gaussian_cases(draw: Any) -> Case:
    from scipy.linalg import block_diag

    rng = draw(generators)
    sizes = draw(st.lists(st.integers(1, 5), min_size=1, max_size=3))
    blocks = [_covariance(p, draw(st.integers(1, p + 3)), rng) for p in sizes]
    order = rng.permutation(sum(sizes))
    beta = rng.normal(size=len(order)) * [1, *(rng.random(len(order) - 1) < 0.8)]
    options = draw(st.sampled_from([{}, {}, {"tol": 1e-3}, {"tol": 0.1}]))
    Sigma = block_diag(*blocks)[np.ix_(order, order)]
    return linear_gaussian.case("random", beta, Sigma, **options)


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


KINDS = {
    "subset_mc": subset_mc_cases(),
    "perm": perm_cases(),
    "linear_gaussian": linear_gaussian_cases(),
    "knn": knn_cases(),
    "knn_tree": knn_cases("tree"),
    "knn_tour": knn_cases("rank"),
    "sobolshap": sobolshap_cases(),
    "pme": pme_cases(),
    **{f"shapleyBlockEstimation{name}": block_cases(name) for name in "SX"},
}
