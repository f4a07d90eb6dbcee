"""Where R's order comes from another package's internals, only means can be compared."""

from typing import Any

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps

from . import oracle
from .cases.calls import r_arguments

pytestmark = [pytest.mark.live_r, pytest.mark.filterwarnings("ignore::pysensitivity.InputWarning")]
_ERRORS = 4  # of the mean difference; chance exceeds that about once in 10,000 indices


def _gaps(repeats: int, rows: int, tied: bool, **options: Any) -> tuple[Any, Any]:
    """The mean of our indices minus R's over fresh samples, and its standard error."""
    code = f"x <- shapleysobol_knn(NULL, X{r_arguments(options)}); tell(x, y); c(x$Sobol)"
    rng, gaps = np.random.default_rng(0), []
    for seed in range(repeats):
        numbers, group = rng.uniform(-np.pi, np.pi, (rows, 3)), rng.integers(3, size=rows)
        numbers = numbers.round() if tied else numbers
        X = pd.DataFrame(numbers, columns=list("abc")).assign(g=pd.Categorical(group))
        y = ps.ishigami_fun(numbers) + 2 * group + rng.normal(size=rows)
        ps.r.set_seed(seed)
        ours = ps.shapleysobol_knn(None, X, **options).tell(y).Sobol.to_numpy().ravel()
        gaps.append(ours - oracle.to_numpy(oracle.run(code, {"X": X, "y": y}, seed)))
    return np.mean(gaps, axis=0), np.std(gaps, axis=0, ddof=1) / np.sqrt(repeats)


def test_tours_give_equal_means() -> None:
    gap, error = _gaps(100, 80, False, method="rank", U=[[3], [0, 1], [1, 3], [0, 1, 2]])
    np.testing.assert_array_less(np.abs(gap), _ERRORS * error)


def test_ties_between_equal_rows_above_n_limit_give_equal_means() -> None:
    gap, error = _gaps(60, 800, True, n_limit=10, U=[[0, 1], [1, 3]])
    np.testing.assert_array_less(np.abs(gap), _ERRORS * error)


def test_ties_between_different_rows_above_n_limit_shift_the_mean() -> None:
    """On a sparse grid R's tree departs from R's own rule below `n.limit`, which is kept here."""
    (gap,), (error,) = _gaps(300, 80, True, n_limit=10, U=[[0, 1, 2]])
    assert _ERRORS * error < abs(gap) < 0.05
