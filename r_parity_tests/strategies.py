"""Random cases. They keep clear of the deliberate differences, which have tests of their own."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from hypothesis import assume
from hypothesis import strategies as st

from pysensitivity import r

from .cases import calls, linear_gaussian, perm
from .models import curved
from .outcomes import Case

seeds = st.integers(1 - 2**31, 2**31 - 1)
generators = st.integers(0, 2**32).map(np.random.default_rng)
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


def knn_tree_cases() -> Any:
    """Mostly tied data, with more rows than `n_limit`."""
    return knn_cases("tree")


def knn_tour_cases() -> Any:
    return knn_cases("rank")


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
def _draws(draw: Any, normal: bool) -> tuple[str, tuple[Any, ...]]:
    n = draw(st.integers(0, 700))
    if normal or draw(st.booleans()):
        first = draw(st.lists(st.sampled_from([-1.5, 0, 0.3, 1]), min_size=1, max_size=3))
        second = st.sampled_from([0, 0.25, 1] if normal else [1, 1.7, 1e6])
        name = draw(st.sampled_from(["rnorm", "rlnorm"])) if normal else "runif"
        return name, (n, first, draw(st.lists(second, min_size=1, max_size=4)))
    near_power = st.builds(lambda k, step: 2**k + step, st.integers(1, 51), st.integers(-1, 1))
    pool, replace = draw(st.integers(1, 2000) | near_power), draw(st.booleans())
    return "sample", (pool, n if replace else min(n, pool), replace)


@st.composite
def stream_cases(draw: Any) -> Case:
    """Several draws in a row, so that each starts wherever the one before it stopped."""
    normal, seed = draw(st.booleans()), draw(seeds)
    kind = draw(st.sampled_from(["Rejection", "Rounding"]))
    steps = draw(st.lists(_draws(normal), min_size=1, max_size=4))
    listed = ", ".join(f"{name}({', '.join(map(calls.literal, x))})" for name, x in steps)

    def python() -> Any:
        r.set_seed(seed, kind)
        return [getattr(r, name)(*values) for name, values in steps]

    code = f'set.seed({seed}, sample.kind = "{kind}"); list({listed})'
    return Case("random", code, python, tol=1e-14 if normal else 0)


@st.composite
def tables(draw: Any) -> pd.DataFrame:
    """Tables to print, with values of very different sizes and lengths."""
    n, k = draw(st.integers(1, 4)), draw(st.integers(1, 5))
    short = st.builds(lambda a, b: a / 10**b, st.integers(-1200, 1200), st.integers(0, 9))
    long = st.builds(lambda rng, b: rng.normal() * 10.0**b, generators, st.integers(-17, 8))
    cell = short | long | st.sampled_from([0.0, 1.0, 0.99999996, 1e5, 1e-5, np.nan])
    rows = [f"{i}{'é' * draw(st.integers(0, 70))}" for i in range(n)]
    labels = ["original", "bias", "std. error", "min. c.i.", "max. c.i."][:k]
    return pd.DataFrame([[draw(cell) for _ in labels] for _ in rows], rows, labels)
