"""The samples that cases share. They come from R's uniforms, which are equal on every machine."""

import os
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from pysensitivity import r

from . import oracle
from .models import curved

Data = dict[str, Any]


def _uniforms(n: int, p: int) -> Any:
    with r.with_seed(n + p):
        return r.matrix(r.runif(n * p), ncol=p)


def _observed(X: Any, numbers: Any) -> Data:
    """Noise makes the outputs of equal rows differ, so that the winner of every tie matters."""
    return {"X": X, "y": curved(numbers) + _uniforms(len(X), 1)[:, 0]}


def _factor(codes: Any) -> pd.Categorical:
    return pd.Categorical(np.array(list("qbzak"))[codes.astype(int)])


def smooth(n: int = 80, p: int = 3) -> Data:
    """Dependent columns without ties."""
    X = np.cumsum(_uniforms(n, p) - 0.5, axis=1) * 4
    return _observed(X, X)


def named() -> Data:
    data = smooth()
    return {**data, "X": pd.DataFrame(data["X"], columns=["load", "angle", "wind speed"])}


def long_names() -> Data:
    """Names that make R wrap its tables."""
    data = smooth()
    return {**data, "X": pd.DataFrame(data["X"], columns=["a", "b" * 36, "température"])}


def rounded(n: int = 150, p: int = 5) -> Data:
    """One decimal: distances that are equal on paper differ by their rounding."""
    X = np.floor(_uniforms(n, p) * 9 + 3) / 10
    return _observed(X, X)


def coded(n: int = 90) -> Data:
    """Real, three classes, whole numbers, and two classes."""
    X = _uniforms(n, 4) * [2, 3, 5, 2]
    X[:, 1:] = np.floor(X[:, 1:])
    return _observed(X, X)


def mixed(n: int = 120) -> Data:
    """Factors between columns with one decimal, whose distances tie with those of the levels."""
    codes = np.floor(_uniforms(n, 5) * [3, 15, 4, 12, 11])
    numbers = codes / [1, 10, 1, 10, 10]
    X = pd.DataFrame(numbers, columns=["soil", "rain", "crop", "sun", "wind"])
    return _observed(X.assign(soil=_factor(codes[:, 0]), crop=_factor(codes[:, 2])), numbers)


def factors() -> Data:
    codes = np.floor(_uniforms(70, 3) * [2, 5, 3])
    return _observed(
        pd.DataFrame({n: _factor(c) for n, c in zip("abc", codes.T, strict=True)}), codes
    )


def logical() -> Data:
    data = named()
    return {**data, "X": data["X"].assign(angle=data["X"]["angle"] > 0)}


def factorial() -> Data:
    X = np.array(list(product(range(3), range(4), range(2), range(3))), dtype=np.float64)
    return _observed(X, X)


def gaussian(d: int = 3) -> Data:
    """A mean and a covariance, in whole numbers over 8 so that they are exact."""
    A = np.floor(_uniforms(d, d) * 7) - 3
    return {"mu": np.arange(d) / 2 - 1, "sigma": A @ A.T / 8 + np.eye(d)}


def iris() -> Data:
    """scikit-learn's copy, with R's names. The R side of a case uses R's own."""
    from sklearn.datasets import load_iris

    bunch = load_iris()
    names = ["Sepal.Length", "Sepal.Width", "Petal.Length", "Petal.Width"]
    frame = pd.DataFrame(bunch.data, columns=names)
    frame["Species"] = pd.Categorical.from_codes(bunch.target, bunch.target_names)
    return {"X": frame.iloc[:, 1:], "y": frame.iloc[:, 0]}


def mtcars() -> Data:
    """Taken from R at each run: no Python dependency has a copy."""
    leaves = oracle.leaves(oracle.run("as.list(mtcars)"))
    frame = pd.DataFrame({path.removeprefix("$"): leaf for path, leaf in leaves.items()})
    return {"X": frame[["cyl", "wt", "vs", "am", "gear"]], "y": frame["mpg"]}


def ozone() -> Data:
    frame = pd.read_csv(os.environ["OZONE_DATA"])
    return {"X": frame.drop(columns="O3obs"), "y": frame["O3obs"]}
