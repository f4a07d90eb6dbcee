"""Every ordinary form of the data gives the result of the clean one."""

import copy
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pysensitivity as ps

from .conftest import from_data, regression, sobol_knn, subset_mc


def read_only(data):
    array = np.array(data)
    array.flags.writeable = False
    return array


COMMON = {
    "list": lambda data: data.to_numpy().tolist(),
    "Fortran order": np.asfortranarray,
    "strided": lambda data: np.repeat(data.to_numpy(), 2, axis=0)[::2],
    "read-only": read_only,
    "masked": lambda data: np.ma.masked_array(data.to_numpy()),
    **{
        kind: lambda data, kind=kind: data.to_numpy().astype(kind)
        for kind in ("float16", "float32", "longdouble", ">f8", ">i4", "uint16", "object")
    },
    **{
        f"pandas {kind}": lambda data, kind=kind: data.astype(int).astype(kind)
        for kind in (
            "Int64",
            "Float32",
            "int64[pyarrow]",
            "double[pyarrow]",
            "Sparse[int]",
            "object",
        )
    },
    "Decimal": lambda data: data.map(Decimal),
    "polars": pl.from_pandas,
}
X_FORMS = {
    **COMMON,
    "tuples": lambda X: list(X.itertuples(index=False, name=None)),
    "dict": lambda X: X.to_dict("list"),
    "records": lambda X: X.to_records(index=False),
    "Arrow table": pa.Table.from_pandas,
    "lazy polars": lambda X: pl.from_pandas(X).lazy(),
}
Y_FORMS = {
    **COMMON,
    "frame": lambda y: y.to_frame("out"),
    "column": lambda y: y.to_numpy()[:, None],
    "nested list": lambda y: [[value] for value in y],
    "polars frame": lambda y: pl.from_pandas(y.to_frame("out")),
    "Arrow array": pa.array,
    "offset": lambda y: y + 1e9,
    "tiny": lambda y: y * 1e-30,
    "huge": lambda y: y * 1e100,
}


@pytest.mark.parametrize("form", X_FORMS)
def test_forms_of_X(effects, X, y, form):
    np.testing.assert_allclose(effects(X_FORMS[form](X), y), effects(X, y), atol=1e-12)


@pytest.mark.parametrize("form", Y_FORMS)
def test_forms_of_y(effects, X, y, form):
    np.testing.assert_allclose(effects(X, Y_FORMS[form](y)), effects(X, y), atol=1e-12)


@pytest.mark.parametrize("form", Y_FORMS)
def test_forms_of_y_in_tell(form):
    inputs = ps.Gaussian([0, 0], np.eye(2))
    designs = [
        ps.shapleyPermRand(None, inputs.Xall, inputs.Xset, 2, 20, 20),
        ps.shapley_design(inputs, budget=200, estimator="pick_freeze", rng=0),
    ]
    for design in designs:
        y = pd.Series((100 + 10 * design.X.sum(axis=1)).round())
        clean = design.tell(y).to_frame()
        pd.testing.assert_frame_equal(design.tell(Y_FORMS[form](y)).to_frame(), clean, rtol=1e-9)


LABELS = np.array(["Orléans", "東京", "Αθήνα"])
LABEL_FORMS = {
    "object": lambda labels: pd.Series(labels, dtype=object),
    "string": lambda labels: pd.Series(labels, dtype="string"),
    "Arrow string": lambda labels: pd.Series(labels, dtype=pd.ArrowDtype(pa.string())),
    "Arrow dictionary": lambda labels: pd.arrays.ArrowExtensionArray(
        pa.array(labels).dictionary_encode()
    ),
    "unused levels": lambda labels: pd.Categorical(labels, ["none", *LABELS[::-1], "other"]),
    "ordered": lambda labels: pd.Categorical(labels, ordered=True),
    "digits": lambda labels: pd.factorize(labels)[0].astype(str),
}


def all_with_labels(X, y):
    with ps.r.with_seed(1):
        listed = ps.shapleySubsetMc(X, y, cat="c").shapley
    return [listed, sobol_knn(X, y), from_data(X, y), regression(X, y)]


@pytest.mark.parametrize("form", LABEL_FORMS)
def test_forms_of_labels(X, y, form):
    codes = X.c.to_numpy(int) % 3
    clean = all_with_labels(X.assign(c=np.array(["x", "y", "z"])[codes]), y)
    np.testing.assert_allclose(
        all_with_labels(X.assign(c=LABEL_FORMS[form](LABELS[codes])), y), clean
    )


@pytest.mark.parametrize(
    "dtype", [pl.String, pl.Categorical, pl.Enum([*LABELS.tolist(), "unused"])]
)
def test_polars_labels(X, y, dtype):
    X = X.assign(c=LABELS[X.c.to_numpy(int) % 3])
    frame = pl.from_pandas(X).cast({"c": dtype})
    np.testing.assert_allclose(all_with_labels(frame, y), all_with_labels(X, y))


def test_rows_of_numbers_and_labels(effects, X, y):
    X = X.assign(c=LABELS[X.c.to_numpy(int) % 3])
    for form in (X.to_numpy(), X.to_numpy().tolist()):
        np.testing.assert_allclose(effects(form, y), effects(X, y))


@pytest.mark.parametrize("dtype", [bool, "boolean", "bool[pyarrow]", object])
def test_booleans_are_numbers_for_r_and_labels_for_python(X, y, dtype):
    X = X / 100
    flags, numbers = X.assign(c=(X.c > 0.5).astype(dtype)), X.assign(c=1.0 * (X.c > 0.5))
    np.testing.assert_array_equal(sobol_knn(flags, y), sobol_knn(numbers, y))
    labelled = ps.shapley_effects_from_data(numbers, y, categorical="c", rng=1)
    np.testing.assert_array_equal(regression(flags, y), labelled.effects)


def test_names_are_kept(effects, X, y):
    names = ["price in $ or $", "<b>é</b>", " two  spaces"]
    assert effects(X.set_axis(names, axis=1), y).index.tolist() == names
    assert effects(X.to_numpy(), y).index.tolist() == ["X1", "X2", "X3"]


@pytest.mark.parametrize("form", [lambda data: data, np.array])
def test_the_callers_data_is_not_changed(effects, X, y, form):
    def vandal(points):
        output = np.asarray(points).sum(axis=1)
        points[:] = 0
        return output

    X, y = form(X), form(y)
    before = copy.deepcopy((X, y))
    effects(X, y)
    ps.shapleysobol_knn(vandal, X, rescale=True)
    ps.shapley_effects_from_data(X, model=vandal, variant="mix", budget=500)
    np.testing.assert_array_equal(X, before[0])
    np.testing.assert_array_equal(y, before[1])


@given(st.integers(2, 5), st.integers(10, 60), st.integers(0, 1000))
def test_effects_sum_to_one_and_follow_the_columns(p, n, seed):
    rng = np.random.default_rng(seed)
    X, order = rng.normal(size=(n, p)), rng.permutation(p)
    y = np.sin(X).sum(axis=1) + X[:, 0] * X[:, 1]
    for effects in (subset_mc, sobol_knn, from_data):
        found = effects(X, y).to_numpy()
        assert found.sum() == pytest.approx(1)
        np.testing.assert_allclose(effects(X[:, order], y), found[order], atol=1e-12)
