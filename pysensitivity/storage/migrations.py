"""Bringing an older file up to date as it is read.

A step takes the tag and the decoded fields of one record, and returns the fields as the next
version has them.
"""

from collections.abc import Callable
from typing import Any

from .schema import VERSION

Fields = dict[str, Any]


def _from_version_1(tag: str, fields: Fields) -> Fields:
    return fields


_STEPS: dict[int, Callable[[str, Fields], Fields]] = {1: _from_version_1}


def migrate(tag: str, fields: Fields, version: int) -> Fields:
    """The fields of a record from a file of format `version`, as today's schema has them."""
    for step in range(version, VERSION):
        fields = _STEPS[step](tag, fields)
    return fields
