"""The grammar of R's serialised objects, after R Internals, section "Serialization Formats".

Vectors, lists and their attributes are kept. Code, environments and pointers are only stepped over,
so nothing in a file can run. The package rdata is not used, since it stops at many whole files: at
nested byte code, raw vectors, reference classes and long lists.

R nests objects far deeper than Python nests calls. So each rule is a generator, which yields the
rule for a part and is sent that part in return.
"""

from collections.abc import Generator
from contextlib import suppress
from typing import Any, TypeAlias

from .rds_input import Ascii, Binary
from .rds_tree import Kind, Node, from_rule

Rule: TypeAlias = Generator["Rule", Any, Any]
HEADERS = (b"X\n", b"B\n", b"A\n", b"A\r\n")

# These are bits of the word that starts an object. Its lowest byte is the kind.
_ATTRIBUTES, _TAG, _LATIN1, _UTF8 = 1 << 9, 1 << 10, 4 << 12, 8 << 12
_LINKS = {Kind.PAIRS, Kind.CLOSURE, Kind.PROMISE, Kind.CALL, Kind.DOTS}
# These have no parts: NULL, three markers of the evaluator's, and the standard environments.
_CONSTANTS = {Kind.NULL, 253, 252, 251, 250, 242, 241}
# These are known by some names: a namespace, a package, and an object that a hook saved.
_NAMED = {249, 248, 247}
# A vector's element has this many numbers of this type.
_NUMBERS = {
    Kind.LOGICAL: (1, "i4"),
    Kind.INTEGER: (1, "i4"),
    Kind.DOUBLE: (1, "f8"),
    Kind.COMPLEX: (2, "f8"),
    Kind.RAW: (1, "u1"),
}
# Byte code has its own marks for a link: one that will repeat, a repeat, and those with attributes.
_FIRST_USE, _REPEAT, _WITH_ATTRIBUTES = 244, 243, {240, 239}
_CODE_LINKS = {Kind.PAIRS, Kind.CALL, _FIRST_USE, _REPEAT, *_WITH_ATTRIBUTES}


def parse(data: bytes, start: int = 0) -> Node:
    """The object whose header is at `start`. Damage raises a ValueError or an OverflowError."""
    if not data.startswith(HEADERS, start):
        raise ValueError("its header is unknown")
    form, at = data[start : start + 1], data.index(b"\n", start) + 1
    source = Ascii(data, at) if form == b"A" else Binary(data, at, ">" if form == b"X" else "<")
    stack, part = [_Parser(source).item()], None
    while stack:
        try:
            stack.append(stack[-1].send(part))
            part = None
        except StopIteration as finished:
            stack.pop()
            part = finished.value
    # R can write several objects to one connection, and reads the first.
    if source.at < len(data) and not data.startswith((*HEADERS, b"RD"), source.at):
        raise ValueError("it goes on after its end")
    assert part is not None
    return part


class _Parser:
    def __init__(self, source: Ascii | Binary) -> None:
        self.source, self.integer = source, source.integer
        self.references: list[Node] = []
        version, _writer, _oldest_reader = (self.integer() for _ in range(3))
        if version not in (2, 3):
            raise ValueError(f"R has no format {version}")
        self.encoding = source.text(self.integer()).decode("ascii") if version == 3 else "utf-8"

    def item(self, flags: int | None = None) -> Rule:
        flags = self.integer() if flags is None else flags
        node = Node(kind := flags & 0xFF)
        if kind == Kind.REFERENCE:
            if not 1 <= (number := flags >> 8 or self.integer()) <= len(self.references):
                raise ValueError("it refers to an object that it lacks")
            return self.references[number - 1]
        if kind in _LINKS:
            yield from self._links(node, flags)
        elif kind == Kind.RULE:
            return from_rule((yield self.item()), (yield self.item()), (yield self.item()))
        elif kind == Kind.SYMBOL:
            self.references.append(node)
            node.held = self._text(self.integer())
        elif kind in _NAMED:
            self.references.append(node)
            self.integer()
            self._texts(self._length())
        elif kind == Kind.ENVIRONMENT:
            self.references.append(node)
            self.integer()  # This says whether it is locked.
            yield from self._skip(3)  # These are its parent, and its two forms of contents.
            node.attributes = (yield self.item()).pairs()
        elif kind not in _CONSTANTS:
            yield from self._body(node, flags)
            if flags & _ATTRIBUTES:
                node.attributes = (yield self.item()).pairs()
        return node

    def _body(self, node: Node, flags: int) -> Rule:
        """The part of an object that comes before its attributes."""
        if node.kind in _NUMBERS:
            each, code = _NUMBERS[Kind(node.kind)]
            node.held = self.source.numbers(each * self._length(), code)
            return
        match node.kind:
            case Kind.TEXTS:
                node.held = self._texts(self._length())
            case Kind.LIST | Kind.EXPRESSIONS:
                node.held = []
                for _ in range(self._length()):
                    node.held.append((yield self.item()))
            case Kind.TEXT:
                self._text(flags)
            case Kind.SPECIAL | Kind.BUILTIN:
                self.source.text(self.integer())
            case Kind.POINTER | Kind.WEAK_REFERENCE:
                self.references.append(node)
                yield from self._skip(2 if node.kind == Kind.POINTER else 0)
            case Kind.BYTE_CODE:
                self.integer()  # This counts the links that repeat.
                yield self._byte_code()
            case kind if kind != Kind.S4:
                raise ValueError(f"R has no objects of the kind {kind}")

    def _links(self, node: Node, flags: int) -> Rule:
        """A chain of tagged items, as R stores attributes, workspaces, calls and functions."""
        node.held = []
        while flags & 0xFF in _LINKS:
            attributes = (yield self.item()).pairs() if flags & _ATTRIBUTES else {}
            node.attributes = node.attributes if node.held else attributes
            tag = (yield self.item()) if flags & _TAG else None
            name = tag.held if tag is not None and tag.kind == Kind.SYMBOL else None
            node.held.append((name, (yield self.item())))
            flags = self.integer()
        if (last := (yield self.item(flags))).kind != Kind.NULL:
            node.held.append((None, last))

    def _byte_code(self) -> Rule:
        yield self.item()  # These are the instructions. Their constants follow.
        for _ in range(self._length()):
            kind = self.integer()
            yield self._byte_code() if kind == Kind.BYTE_CODE else self._code_constant(kind)

    def _code_constant(self, kind: int) -> Rule:
        while kind in _CODE_LINKS:
            if kind in (_FIRST_USE, _REPEAT):
                self.integer()  # This is its place in the table of repeats.
                if kind == _REPEAT:
                    return
                kind = self.integer()
            yield from self._skip(2 if kind in _WITH_ATTRIBUTES else 1)  # The last is the tag.
            yield self._code_constant(self.integer())
            kind = self.integer()
        yield self.item()

    def _skip(self, count: int) -> Rule:
        for _ in range(count):
            yield self.item()

    def _length(self) -> int:
        if (length := self.integer()) == -1:  # A length of 2**31 or more takes two more words.
            length = self.integer() << 32 | self.integer() % 2**32
        if length < 0:
            raise ValueError("a length is negative")
        return length

    def _texts(self, count: int) -> list[str | None]:
        return [self._text(self.integer()) for _ in range(count)]

    def _text(self, flags: int) -> str | None:
        """Unmarked text is in the header's encoding. Old files have none, so it is guessed."""
        if flags & 0xFF != Kind.TEXT:
            raise ValueError("a text is missing")
        if (length := self.integer()) == -1:
            return None
        if (text := self.source.text(length)).isascii():
            return text.decode("ascii")
        declared = "latin-1" if flags & _LATIN1 else "utf-8" if flags & _UTF8 else self.encoding
        for encoding in (declared, "utf-8"):
            with suppress(LookupError, ValueError):
                return text.decode(encoding)
        return text.decode("cp1252", errors="replace")
