"""The tree that `rds_parser` makes of a file, as R objects."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from .r_object import RObject

_LATIN1, _UTF8 = 4, 8  # These are flags of R's strings.


@dataclass(frozen=True)
class Parsed(RObject):
    """A node of rdata's parse tree. `encoding` is the one in the file's header, if it has one."""

    node: Any
    encoding: str | None

    def is_compact(self) -> bool:
        """Whether R stored a rule for the values, which `contents` would expand."""
        return callable(self.node.value)

    def contents(self) -> Any:
        value = self.node.value() if self.is_compact() else self.node.value
        match self.node.info.type.name:
            case "VEC":
                return [Parsed(item, self.encoding) for item in value]
            case "STR":
                return np.array([self._text(item) for item in value], dtype=object)
            case "REAL" | "INT" | "LGL":
                if np.ma.is_masked(value):
                    return value.astype(np.float64).filled(np.nan)
                return np.array(value, dtype=np.int64 if value.dtype.kind == "i" else None)
        return None

    def attribute(self, name: str) -> RObject | None:
        attributes = self.node.attributes
        return None if attributes is None else Parsed(attributes, self.encoding).pairs().get(name)

    def pairs(self) -> dict[str, "Parsed"]:
        """The items of a linked list by name, as R stores attributes and workspaces."""
        link, items = self.node, {}
        while link.info.type.name == "LIST":
            symbol = link.tag.referenced_object or link.tag
            items[str(self._text(symbol.value))] = Parsed(link.value[0], self.encoding)
            link = link.value[1]
        return items

    def _text(self, node: Any) -> str | None:
        """Unmarked text is in the header's encoding. Old files have none, so it is guessed."""
        if node.value is None:
            return None
        flags = node.info.gp
        declared = "latin-1" if flags & _LATIN1 else "utf-8" if flags & _UTF8 else self.encoding
        for encoding in (declared or "utf-8", "utf-8"):
            with suppress(LookupError, ValueError):
                return node.value.decode(encoding)
        return node.value.decode("cp1252", errors="replace")
