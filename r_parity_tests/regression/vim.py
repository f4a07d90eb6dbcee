"""`VIM` and `correlRatio`."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..outputs import plain_case
from ..samples import Data, coded, mixed, named, smooth

vim, ratio = partial(plain_case, "VIM", prints=True), partial(plain_case, "correlRatio")


def framed(n: int, p: int) -> Data:
    data = smooth(n, p)
    return data | {"X": pd.DataFrame(data["X"], columns=[f"input{j}" for j in range(p)])}


def event(data: Data) -> Data:
    """Every fourth row has the other class, so that no fit separates the two."""
    above = data["y"] > np.median(data["y"])
    return data | {"y": 1.0 * (above != (np.arange(len(above)) % 4 == 0))}


def _with_gaps() -> Data:
    X, y = coded()["y"], coded()["X"][:, 2]
    X[[3, 8]], y[[8, 20]] = np.nan, np.nan
    return {"X": X, "y": y}


CASES = [
    vim("defaults", partial(framed, 50, 3)),
    vim("nine inputs", partial(framed, 30, 9)),
    vim("bootstrap", partial(framed, 40, 2), nboot=40, conf=0.9),
    vim("logistic", lambda: event(framed(60, 3)), logistic=True, max_iter=50, parl=None),
    vim("logistic with a bootstrap", lambda: event(framed(70, 2)), logistic=True, nboot=5),
    ratio("a factor", lambda: {"X": mixed()["y"], "y": mixed()["X"]["crop"]}),
    ratio("logical", lambda: {"X": named()["y"], "y": named()["X"]["angle"] > 0}),
    replace(ratio("missing values", _with_gaps), r="correlRatio(X, replace(y, is.nan(y), NA))"),
]
