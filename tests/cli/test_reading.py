"""A table as people save it gives the clean file's values, or a message that names the cause."""

import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from pysensitivity.cli.reading.sheet import Form, read_sheet
from pysensitivity.cli.reading.text import MOST_BYTES

TABLE = pd.DataFrame(
    {
        "débit": [1250.5, 987.25, -3.5, 2000.0, 15.75, 640.0],
        "site": ["Aix", "Als", "Aix", "Ram", "Als", "Ram"],
        "y": [0.5, 1.25, 3.0, 0.125, 2.0, 7.5],
    }
)
CSV = TABLE.to_csv(index=False)
GERMAN = TABLE.to_csv(index=False, sep=";", decimal=",")


def workbook(**options):
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        pd.DataFrame({"About": ["Runs of May"]}).to_excel(writer, sheet_name="Notes")
        TABLE.to_excel(writer, sheet_name="Runs", **options)
    return file.getvalue()


def read(content, tmp_path, **form):
    (path := tmp_path / "file").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    sheet = read_sheet(str(path), ["y"], Form(**dict.fromkeys(Form._fields) | form))
    unused = sheet.saved_index(but=[])
    return sheet.frame([x for x in sheet.names if x not in unused]).reset_index(drop=True)


SAME = {
    "plain": CSV,
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", " | "),
    "spaces": CSV.replace(",", "   "),
    "decimal commas": GERMAN,
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=","),
    "thousands": GERMAN.replace("1250,5", "1.250,5").replace("2000,0", "2 000,0"),
    "English thousands": CSV.replace("1250.5", '"1,250.5"').replace("2000.0", '"$2,000"'),
    "signs": CSV.replace("-3.5", "(3.5)").replace("0.125", "12.5%"),
    "Fortran": CSV.replace("1250.5", "1.2505D+03").replace("-3.5", "−3.5"),
    "Windows": CSV.replace("\n", "\r\n").encode("cp1252"),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "macOS's accents, and padding": CSV.replace("é", "e\u0301").replace("Aix", "Aix\0", 1),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16, unmarked": CSV.encode("utf-16-le"),
    "Excel's hint": "sep=;\n" + GERMAN,
    "title": "Runs of May, by y\n\ny,,\n" + CSV,
    "empty rows": CSV.replace("\n", "\n,,\n\n"),
    "empty column": CSV.replace("\n", ",\n"),
    "units": CSV.replace("y\n", "y\nm3/s,,m\n"),
    "total": CSV + "4890,Total,14.375\n",
    "statistics": CSV + "815,Mean,2.4\n700,Std dev,2.7\n",
    "subtotals": CSV.replace("2000.0", "2234.25,Subtotal Aix,4.75\n2000.0"),
    "unlabelled total": CSV + "4890,,14.375\n\nSource: the May campaign\n",
    "joined files": CSV.replace("2000.0", "débit,site,y\n2000.0"),
    "comments": "# débit,site,y\n# first batch\n" + CSV.partition("\n")[2],
    "saved index": TABLE.to_csv(),
    "R's write.table": TABLE.to_csv(sep=" ", index_label=False),
    "Excel": workbook(index=False),
    "Excel, with a margin and an index": workbook(startrow=3, startcol=2),
    "Parquet": TABLE.to_parquet(),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_table(name, tmp_path):
    pd.testing.assert_frame_equal(read(SAME[name], tmp_path), TABLE, check_dtype=False)


def bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "0")
        archive.filelist[0].file_size = 2 * MOST_BYTES
    return file.getvalue()


REFUSED = {
    "is empty": " \n",
    "no rows below its header": "a,y\n",
    "starts with numbers": "1,2\n3,4\n",
    "line 3, column 'débit': '9x7' is no number": CSV.replace("987.25", "9x7"),
    "'1,250' may have a decimal comma or thousands": "a;y\n1,250;1\n987;2\n",
    "line 2, has 4 cells under 3 names": CSV.replace("1250.5", "1250,5"),
    "has 3 cells under 2 names": "a;y\n0.5;1.5;2\n0.7;2.5;3\n",
    "the name 'y' for two columns": CSV.replace("site", "y"),
    "line 3: a quotation mark opens": CSV.replace("Als", '"Als', 1),
    "line 2, column 'day': '01/02/2024' may have the day": "day,y\n01/02/2024,1\n03/02/2024,2\n",
    "is not text": bytes(range(128, 256)),
    "cannot be read as a workbook": workbook()[:-40],
    "more than 256 MB": bomb(),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_message_names_the_cause(message, tmp_path):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(REFUSED[message], tmp_path)


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.25), (".", 1250)])
def test_the_user_settles_an_ambiguous_mark(decimal, value, tmp_path):
    assert read("a;y\n1,250;1\n987;2\n", tmp_path, decimal=decimal).a.tolist() == [value, 987]


@pytest.mark.parametrize(
    "dates",
    ["2024-02-01 2024-02-13", "01/02/2024 13/02/2024", "2/1/24 2/13/24", "1-Feb-2024 13-Feb-2024"],
)
def test_dates(dates, tmp_path):
    frame = read("day,y\n{},1\n{},2\n".format(*dates.split()), tmp_path)
    assert frame.day.tolist() == [pd.Timestamp("2024-02-01"), pd.Timestamp("2024-02-13")]


@pytest.mark.parametrize("gap", ["", "NA", "#DIV/0!", "-", "*******", "-nan(ind)", "-1.#IND"])
def test_cells_without_a_value(gap, tmp_path):
    assert np.flatnonzero(read(CSV.replace("987.25", gap), tmp_path)["débit"].isna()).tolist() == [
        1
    ]


def test_a_label_that_only_sounds_like_a_total_stays(tmp_path):
    assert len(read(CSV.replace("Ram", "max"), tmp_path)) == len(TABLE)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(ValueError, match="more than 256 MB"):
        read_sheet(str(tmp_path / "huge"), ["y"], Form(None, None, None, None))


@pytest.mark.parametrize(
    ("cell", "first"), [("{}.5 kN", 1.5), ("{}_11", "1_11"), ("0.{}5-100", 1.5e-101)]
)
def test_numbers_and_labels_that_look_alike(cell, first, tmp_path):
    text = "a,y\n" + "".join(f"{cell.format(k)},{k % 5}\n" for k in range(1, 20))
    assert read(text, tmp_path).a[0] == first
