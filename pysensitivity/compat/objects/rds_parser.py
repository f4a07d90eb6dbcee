"""Parsing R's files with rdata. Every workaround for a fault of rdata 1.1 is in this module.

Each one says when it can go. Those in `_parse_leniently` build on rdata's private modules, so
they are only the second attempt.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...validation.limits import amount, check_memory

# These are type codes of the format. A link of a list with a name, but no attributes, has 0x402.
_RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND, _NULL, _NAMED_LINK = 24, 248, 250, 252, 254, 0x402
_BYTES_PER_NUMBER, _BYTES_PER_TEXT = 32, 1000


def parse(data: bytes) -> tuple[Any, str | None]:
    """The parse tree of one serialised object, and the encoding of its unmarked text.

    The `value` of a node may be a function, which returns the value when it is needed.
    """
    from rdata.parser import parse_data

    with warnings.catch_warnings():
        # rdata warns of the bytecode of functions, which we leave out anyway.
        warnings.filterwarnings("ignore", "Tag not implemented")
        try:
            parsed = parse_data(data, altrep_constructor_dict=_compact_forms(), extension=".rds")
        except (NotImplementedError, RecursionError, ValueError):
            if not data.startswith((b"X", b"A")):
                raise
            parsed = _parse_leniently(data)
    return parsed.object, parsed.extra.encoding


def _compact_forms() -> dict[bytes, Any]:
    """How to expand the vectors that R stores as a rule, such as `4:1`.

    rdata cuts a descending range short. It also expands every range at once, so that `1:1e9` in a
    workspace, or one damaged length, takes all the memory. This can go when it does neither.
    """
    from rdata.parser import DEFAULT_ALTREP_MAP, RObjectInfo, RObjectType

    def lazily(kind: str, expand: Callable[[Any], Any]) -> Any:
        info = partial(RObjectInfo, RObjectType[kind], False, False, False, 0, 0)
        return lambda state: (info(), partial(expand, state))

    def texts(state: Any) -> Any:
        numbers, options = state.value
        values = numbers.value() if callable(numbers.value) else numbers.value
        _check_length(len(values), _BYTES_PER_TEXT)
        expanded = replace(state, value=(replace(numbers, value=values), options))
        return DEFAULT_ALTREP_MAP[b"deferred_string"](expanded)[1]

    return {
        **DEFAULT_ALTREP_MAP,
        b"compact_intseq": lazily("INT", partial(_range, dtype=np.int64)),
        b"compact_realseq": lazily("REAL", partial(_range, dtype=np.float64)),
        b"deferred_string": lazily("STR", texts),
    }


def _range(state: Any, dtype: Any) -> Any:
    length, start, step = map(int, state.value)
    if (length, start, step) != tuple(state.value) or abs(step) != 1 or length < 1:
        raise OverflowError(f"a range has the length, start and step {state.value.tolist()}")
    _check_length(length, _BYTES_PER_NUMBER)
    return start + step * np.arange(length, dtype=dtype)


def _check_length(length: int, bytes_each: int) -> None:
    what = f"A vector of {amount(length)} values in the file"
    check_memory(bytes_each * length, what, "If R made none so long, the file is damaged.")


def _parse_leniently(data: bytes) -> Any:
    from rdata.parser import _ascii, _parser, _xdr

    text = data.startswith(b"A")
    base: Any = _ascii.ParserASCII if text else _xdr.ParserXDR

    class Parser(base):  # type: ignore[misc]
        unread: int | None = None

        def parse_int(self) -> int:
            value, self.unread = self.unread, None
            return super().parse_int() if value is None else value

        def parse_R_object(
            self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
        ) -> Any:
            references = [] if reference_list is None else reference_list
            if (
                info_int is None
                or _parser.RObjectType(info_int) not in _parser.BYTECODE_SPECIAL_SET
            ):
                flags = self.parse_int()
                if flags & 0xFF in (_RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND):
                    return self.step_over(flags, references)
                if info_int is None and flags & 0xFFF == _NAMED_LINK:
                    return self.linked_list(flags, references)
                self.unread = flags
            return super().parse_R_object(references, bytecode_rep_list, info_int)

        def step_over(self, flags: int, references: list[Any]) -> Any:
            """Give NULL for four types that occur in functions and fitted models, such as a glm.

            This can go when rdata parses raw bytes, packages, the base namespace and unbound names.
            """
            null = _parser.RObject(_parser.parse_r_object_info(_NULL), None, None)
            if flags & 0xFF == _RAW:
                length = self.parse_int()
                if text:
                    bytes(int(self.file.readline(), 16) for _ in range(length))
                else:
                    self.parse_string(length)
                if _parser.parse_r_object_info(flags & ~0xFF).attributes:
                    self.parse_R_object(references)
            elif flags & 0xFF == _PACKAGE:
                self.parse_int()
                for _ in range(self.parse_int()):
                    self.parse_R_object(references)
                references.append(null)
            return null

        def linked_list(self, flags: int, references: list[Any]) -> Any:
            """Follow the links in a loop, since a workspace can have thousands of objects.

            This can go when rdata no longer recurses once for each link.
            """
            links = []
            while flags & 0xFFF == _NAMED_LINK:
                links.append(
                    (flags, self.parse_R_object(references), self.parse_R_object(references))
                )
                flags = self.parse_int()
            self.unread = flags
            rest = self.parse_R_object(references)
            for own, tag, item in reversed(links):
                rest = _parser.RObject(_parser.parse_r_object_info(own), (item, rest), None, tag)
            return rest

        def _parse_array_values(self, dtype: Any, length: int) -> Any:
            """Read the hexadecimal numbers of `ascii = NA`. This can go when rdata reads them."""
            if not text or np.dtype(dtype).kind == "i":
                return super()._parse_array_values(dtype, length)
            count = length * np.dtype(dtype).itemsize // 8
            return np.array([_number(self.file.readline()) for _ in range(count)]).view(dtype)

    body = memoryview(data.partition(b"\n")[2])
    parser = Parser(body, expand_altrep=True, altrep_constructor_dict=_compact_forms())
    parsed = parser.parse_all()
    parser.check_complete()
    return parsed


def _number(line: str) -> float:
    return np.nan if line.strip() == "NA" else float.fromhex(line) if "x" in line else float(line)
