import warnings

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps


def subset_mc(X, y):
    with ps.r.with_seed(1):
        return ps.shapleySubsetMc(X, y).to_frame().iloc[:, 0]


def sobol_knn(X, y):
    return ps.shapleysobol_knn(None, X).tell(y).to_frame().iloc[:, 0]


def from_data(X, y):
    return ps.shapley_effects_from_data(X, y, variant="knn", rng=1).effects


def regression(X, y):
    return ps.shapley_effects_from_data(X, y, rng=1).effects


@pytest.fixture(autouse=True)
def _without_remarks_on_r():
    """These tables have ties and text. tests/compat checks what R's functions say about that."""
    warnings.filterwarnings("ignore", "Ties between neighbours|The text columns .* not in cat")
    # Many tests replace a column that y depends on.
    warnings.filterwarnings("ignore", "X explains only about")


@pytest.fixture(params=[subset_mc, sobol_knn, from_data, regression])
def effects(request):
    """Each public function that takes a sample, returning its effects as a Series."""
    return request.param


@pytest.fixture
def X():
    """Whole numbers, which every numeric dtype holds exactly."""
    values = np.random.default_rng(0).integers(100, size=(80, 3))
    return pd.DataFrame(values.astype(float), columns=["a", "b", "c"])


@pytest.fixture
def y(X):
    return X.a + 2 * X.b + X.c // 2
