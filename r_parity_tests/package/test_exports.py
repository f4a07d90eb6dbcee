"""The Python side of docs/r-to-python.md. The cases in `exports.py` check its R side."""

import re

import pysensitivity as ps

from .. import recording
from .exports import PAGE, rows


def test_a_function_is_listed_as_ported_if_and_only_if_it_is() -> None:
    def cell(name: str) -> str:
        name = name.replace(".", "_")
        homes = (("ps", ps), ("r", ps.r))
        return next((f"`{key}.{name}`" for key, x in homes if name in x.__all__), "not ported")

    assert rows() == [(name, cell(name)) for name, _ in rows()]


def test_the_page_names_only_what_exists_and_the_recorded_version() -> None:
    text = PAGE.read_text(encoding="utf-8")
    assert set(re.findall(r"`ps\.(\w+)", text)) <= set(ps.__all__)
    assert f"`sensitivity` {recording.read('package.exports')['versions']['sensitivity']}." in text
