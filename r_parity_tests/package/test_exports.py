"""The Python side of docs/r-to-python.md. The cases in `exports.py` check its R side."""

import re

import pytest

import pysensitivity as ps

from .. import oracle, recording
from .exports import PAGE, rows


@pytest.mark.live_r
def test_no_export_of_r_is_missing() -> None:
    exports = oracle.to_numpy(oracle.run('getNamespaceExports("sensitivity")'))
    assert len(exports) == len(rows())
    assert [x for x in exports if not callable(getattr(ps, x.replace(".", "_"), None))] == []


def test_each_row_gives_the_name_here() -> None:
    assert rows() == [(name, f"`ps.{name.replace('.', '_')}`") for name, _ in rows()]


def test_the_page_names_only_what_exists_and_the_recorded_version() -> None:
    text = PAGE.read_text(encoding="utf-8")
    assert set(re.findall(r"`ps\.(\w+)", text)) <= set(ps.__all__)
    assert f"`sensitivity` {recording.read('package.exports')['versions']['sensitivity']}." in text
