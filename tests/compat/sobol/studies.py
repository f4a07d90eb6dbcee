"""Models with known indices, and one call of each function."""

from itertools import combinations

import numpy as np
import pandas as pd

import pysensitivity as ps

OAT = {"type": "oat", "levels": 6, "grid.jump": 3}
SIMPLEX = {"type": "simplex", "scale.factor": 0.2}
NAMES = ["load", "span", "depth"]
PICK_FREEZE = [
    "sobol", "sobol2002", "sobol2007", "soboljansen", "sobolmartinez", "sobolEff", "sobolSalt",
]  # fmt: skip
SEVERAL_OUTPUTS = ["soboljansen", "sobolmartinez", "morris"]
FURTHER = ["soboltouati", "sobolowen", "sobolmara", "sobolTIIlo", "sobolTIIpf", "sobolMultOut"]
REPLICATED = ["sobolroalhs", "sobolroauc", "sobolrep"]
FUNCTIONS = [*PICK_FREEZE, *FURTHER, *REPLICATED, "morris", "morrisMultOut", "fast99", "delsa"]


def samples(n, p, seed=0, count=2):
    return np.random.default_rng(seed).random((count, n, p))


def study(function, model=None, names=NAMES, n=203, seed=0, **options):
    """Inputs are uniform on [0, 1]. The cost is about `n` runs for each of them."""
    if function.startswith("morris"):
        options |= {"r": n // 3, "design": {"type": "oat", "levels": 100, "grid.jump": 50}}
    elif function == "fast99":
        options["n"] = n
    elif function == "delsa":
        options |= {"par_ranges": dict.fromkeys(names, (0, 1)), "samples": n}
    elif function in REPLICATED:
        options |= {"N": 17**2} if function == "sobolrep" else {"N": 2 * n, "order": 1}
    else:
        tables = samples(n, len(names), seed, {"sobolmara": 1, "sobolowen": 3}.get(function, 2))
        options |= {f"X{k + 1}": pd.DataFrame(x, columns=names) for k, x in enumerate(tables)}
    if "X1" not in options and function != "delsa":
        options["factors"] = names
    with ps.r.with_seed(seed):
        return getattr(ps, function)(model, **options)


def linear(X):
    return (np.asarray(X) - 0.5) @ [1, 2, 0.5]


def curves(X):
    """Outputs of shape (2, 3) for each point."""
    X = np.asarray(X)
    return np.sin(X[..., None, :] * [[1], [3]] + linear(X)[..., None, None])


def ishigami(X):
    return ps.ishigami_fun(np.pi * (2 * np.asarray(X) - 1)) - 3.5


def g_function(X):
    return ps.sobol_fun(X) - 1


def _shares(parts):
    return {u: part / sum(parts.values()) for u, part in parts.items()}


_G = 1 / (3 * (1 + np.array([0, 1, 4.5, 9, 99, 99, 99, 99])) ** 2)

# Each model has its number of inputs, and each subset's own share of the variance.
EXACT = {
    ishigami: (
        3,
        _shares({(0,): (1 + np.pi**4 / 50) ** 2 / 2, (1,): 49 / 8, (0, 2): 8 * np.pi**8 / 22500}),
    ),
    g_function: (
        8,
        _shares({u: _G[list(u)].prod() for k in range(1, 9) for u in combinations(range(8), k)}),
    ),
}


def exact(model):
    """The first-order, total and second-order indices."""
    p, shares = EXACT[model]
    return (
        np.array([shares.get((i,), 0) for i in range(p)]),
        np.array([sum(share for u, share in shares.items() if i in u) for i in range(p)]),
        np.array([shares.get(u, 0) for u in combinations(range(p), 2)]),
    )
