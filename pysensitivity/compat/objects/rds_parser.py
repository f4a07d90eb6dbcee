"""rdata's parser, taught to step over four things that it refuses.

All four occur inside functions and fitted models, such as `rowSums` or a `glm`, which `read_rds`
leaves out anyway. This builds on rdata's private modules, so it is only the second attempt.
"""

from typing import Any

_RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 24, 248, 250, 252  # type codes of the format
_NULL = 254


def parse_leniently(data: bytes) -> Any:
    """The parse tree of R's default format, XDR, with NULL in the place of those four."""
    from rdata.parser import _parser, _xdr

    class Parser(_xdr.ParserXDR):  # type: ignore[misc]
        def parse_R_object(
            self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
        ) -> Any:
            references = [] if reference_list is None else reference_list
            if (
                info_int is None
                or _parser.RObjectType(info_int) not in _parser.BYTECODE_SPECIAL_SET
            ):
                start, flags = self.file.tell(), self.parse_int()
                if (flags & 0xFF) in (_RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND):
                    return self.step_over(flags, references)
                self.file.seek(start)
            return super().parse_R_object(references, bytecode_rep_list, info_int)

        def step_over(self, flags: int, references: list[Any]) -> Any:
            null = _parser.RObject(_parser.parse_r_object_info(_NULL), None, None)
            if flags & 0xFF == _RAW:
                self.parse_string(self.parse_int())
                if _parser.parse_r_object_info(flags & ~0xFF).attributes:
                    self.parse_R_object(references)
            elif flags & 0xFF == _PACKAGE:
                self.parse_int()
                for _ in range(self.parse_int()):
                    self.parse_R_object(references)
                references.append(null)
            return null

    parser = Parser(
        memoryview(data), expand_altrep=True, altrep_constructor_dict=_parser.DEFAULT_ALTREP_MAP
    )
    root = parser.parse_all().object
    parser.check_complete()
    return root
