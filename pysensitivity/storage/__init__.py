"""Saved files: their schema, their migrations, and the archive. See docs/file-format.md."""

from .archive import PathLike, Saveable, read
from .schema import Record

__all__ = ["PathLike", "Record", "Saveable", "read"]
