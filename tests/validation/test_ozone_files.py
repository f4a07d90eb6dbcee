"""The ozone data, as spreadsheets and R save them and as a user first reads them."""

import io
import os

import pandas as pd
import pytest

import pysensitivity as ps

pytestmark = pytest.mark.ozone

EXCEL = {"index": False, "encoding": "utf-8-sig", "lineterminator": "\r\n"}
FRENCH = {"sep": ";", "decimal": ","}
WRITE_CSV2 = {**FRENCH, "index_label": ""}


def reread(written, **read):
    file = io.BytesIO()
    pd.read_csv(os.environ["OZONE_DATA"]).to_csv(file, **written)
    return pd.read_csv(io.BytesIO(file.getvalue()), **read)


def effects(data):
    X, y = data.drop(columns="O3obs"), data["O3obs"]
    return ps.shapley_effects_from_data(X, y, categorical="JOUR", budget=9000, rng=1).effects


@pytest.mark.parametrize(
    ("written", "read"),
    [(EXCEL, {}), (EXCEL | FRENCH, FRENCH), (WRITE_CSV2, FRENCH | {"index_col": 0})],
)
def test_read_rightly(written, read):
    assert effects(reread(written, **read)).equals(effects(reread({"index": False})))


@pytest.mark.parametrize("written", [EXCEL | FRENCH, WRITE_CSV2])
def test_read_without_the_decimal_comma(written):
    with pytest.raises(ValueError, match=r"'MOCAGE' of X holds numbers as text.*decimal=\",\""):
        effects(reread(written, sep=";"))


def test_read_with_the_row_names():
    with pytest.warns(ps.InputWarning, match=r"'Unnamed: 0'.*index_col=0"):
        effects(reread(WRITE_CSV2, **FRENCH))
