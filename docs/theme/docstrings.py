"""A Griffe extension that shows the types in docstrings as they were written."""

import re
from typing import Any

import griffe

_TYPED_LINE = re.compile(r"^(?P<names>\*{0,2}\w+(?:, \w+)*) : (?P<type>.+)$", re.MULTILINE)


class TypesAsText(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = _TYPED_LINE.sub(_as_text, obj.docstring.value)


def _as_text(line: re.Match[str]) -> str:
    # Griffe reads a type as Python if it can, and then drops the quotes of {"a", "b"}. It cannot
    # if the type starts with a zero-width space.
    return f"{line['names']} : \N{ZERO WIDTH SPACE}{line['type'].replace('`', '')}"
