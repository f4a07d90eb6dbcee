"""What says nothing about the study changes no effect."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from scipy import stats

import pysensitivity as ps
from tests.contracts.grid import ESTIMATORS
from tests.contracts.study import Study

PLAIN = Study()
UNITS, ORIGINS = np.array([1e-6, 1, 1e5]), np.array([0, -300, 2e6])
FROM_DATA = [name for name, x in ESTIMATORS.items() if "rows" in x.run.keywords]
CALLS_THE_MODEL = [name for name in ESTIMATORS if "told" not in name]


@cache
def plain(name):
    return ESTIMATORS[name].run(PLAIN, PLAIN.model()).to_frame()


def assert_same(result, name, tolerance=0.0):
    pd.testing.assert_frame_equal(result.to_frame(), plain(name), rtol=0, atol=tolerance)


def assert_alike(result, name):
    """Another order meets other random numbers, so the effects agree within their errors."""
    frame = result.to_frame().loc[plain(name).index]
    reach = np.hypot(frame.high - frame.low, plain(name).high - plain(name).low)
    assert ((frame.effect - plain(name).effect).abs() <= reach + 1e-9).all()


class OtherUnits(Study):
    @property
    def inputs(self):
        return ps.Independent(dict(zip("abc", map(stats.norm, ORIGINS, UNITS), strict=True)))


class OtherColumns(Study):
    names = ("c", "a", "b")

    def table(self, rows):
        return PLAIN.table(rows)[list(self.names)]


class OtherRows(Study):
    def table(self, rows):
        return PLAIN.table(rows).sort_values("b", ignore_index=True)


class AsArray(Study):
    def table(self, rows):
        return PLAIN.table(rows).to_numpy()


@pytest.mark.parametrize("name", ESTIMATORS)
def test_units_of_the_output(name):
    model = PLAIN.model()
    assert_same(ESTIMATORS[name].run(PLAIN, lambda X: 1e9 - 3e7 * model(X)), name, 1e-6)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_units_of_the_inputs(name):
    model = PLAIN.model()
    result = ESTIMATORS[name].run(OtherUnits(), lambda X: model((X - ORIGINS) / UNITS))
    assert_same(result, name, 1e-6)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_order_of_the_columns(name):
    model = PLAIN.model()
    result = ESTIMATORS[name].run(OtherColumns(), lambda X: model(np.asarray(X)[:, [1, 2, 0]]))
    assert result.names == ["c", "a", "b"]
    assert_alike(result, name)


@pytest.mark.parametrize("name", FROM_DATA)
def test_order_of_the_rows(name):
    assert_alike(ESTIMATORS[name].run(OtherRows(), PLAIN.model()), name)


@pytest.mark.parametrize("name", CALLS_THE_MODEL)
def test_array_or_frame(name):
    if name in FROM_DATA:
        result = ESTIMATORS[name].run(AsArray(), PLAIN.model())
    else:
        result = ESTIMATORS[name].run(PLAIN, PLAIN.model(), as_frame=True)
    np.testing.assert_array_equal(result.to_frame(), plain(name))


@pytest.mark.parametrize("name", CALLS_THE_MODEL)
def test_serial_or_parallel(name):
    with parallel_config(backend="threading"):  # tests/test_workers.py has processes and Dask.
        assert_same(ESTIMATORS[name].run(PLAIN, PLAIN.model(), n_jobs=2, batch_size=999), name)
