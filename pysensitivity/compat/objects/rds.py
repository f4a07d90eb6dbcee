"""`read_rds`."""

import bz2
import gzip
import lzma
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...storage import PathLike
from .convert import convert
from .r_object import RObject

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_XDR = b"X\n"
_FORMATS = (_XDR, b"A\n", b"A\r\n", b"B\n")
_LATIN1 = 4  # a flag of R's strings


def read_rds(path: PathLike) -> Any:
    """Our result object for a result of R's `sensitivity` package that `saveRDS` wrote.

    It needs the extra `rds`, and no R. Nothing in the file is run: functions are left out.
    Positions count from 0 in the result.

    Parameters
    ----------
    path : str or Path
        A file with what `shapleySubsetMc`, `shapleyPermRand`, `shapleyPermEx`,
        `shapleysobol_knn`, `extract` or `shapleyLinearGaussian` returned. A design without
        outputs can be finished with `tell`.

    Examples
    --------
    The file is what R writes for `saveRDS(c(0.2, 0.8), "effects.rds", ascii = TRUE)`.

    >>> from pathlib import Path
    >>> import pysensitivity as ps
    >>> lines = "A 3 262658 197888 5 UTF-8 14 2 0.2 0.8".split()
    >>> _ = Path("effects.rds").write_text("".join(f"{line}\\n" for line in lines))
    >>> ps.read_rds("effects.rds")
    array([0.2, 0.8])
    """
    try:
        import rdata  # noqa: F401
    except ImportError as error:
        raise ImportError(
            'read_rds needs the package rdata. Install it with: pip install "pysensitivity[rds]"'
        ) from error
    shown, data = repr(os.fspath(path)), Path(path).expanduser().read_bytes()
    try:
        for magic, module in _DECOMPRESSORS.items():
            data = module.decompress(data) if data.startswith(magic) else data
        root = _parse(data) if data.startswith(_FORMATS) else None
    except Exception as error:  # the parser meets damage with exceptions of every kind
        raise ValueError(
            f"{shown} is truncated or damaged, or holds something that cannot be parsed "
            f"({error!r}). Copy it again, or save it again without its functions, after "
            'x[c("model", "Xall", "xset")] <- NULL, with the defaults of saveRDS.'
        ) from error
    if root is not None:
        return convert(_Parsed(root), shown)
    if data.startswith((b"RDX", b"RDA", b"RDB")):
        raise ValueError(f"{shown} was written by R's save(). Write the result with saveRDS().")
    raise ValueError(
        f"{shown} was not written by R's saveRDS. For a file from the save method, use ps.load."
    )


def _parse(data: bytes) -> Any:
    from rdata.parser import parse_data

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Tag not implemented")  # it is about compiled functions
        try:
            return parse_data(data, extension=".rds").object
        except (NotImplementedError, ValueError):
            if not data.startswith(_XDR):
                raise
            from .rds_parser import parse_leniently

            return parse_leniently(data.removeprefix(_XDR))


@dataclass(frozen=True)
class _Parsed(RObject):
    """A node of rdata's parse tree."""

    node: Any

    def contents(self) -> Any:
        value = self.node.value
        match self.node.info.type.name:
            case "VEC":
                return [_Parsed(item) for item in value]
            case "STR":
                return np.array([_text(item) for item in value], dtype=object)
            case "REAL" | "INT" | "LGL":
                if np.ma.is_masked(value):
                    return value.astype(np.float64).filled(np.nan)
                return np.array(value, dtype=np.int64 if value.dtype.kind == "i" else None)
        return None

    def attribute(self, name: str) -> RObject | None:
        link = self.node.attributes
        while link is not None and link.info.type.name == "LIST":
            symbol = link.tag.referenced_object or link.tag
            if _text(symbol.value) == name:
                return _Parsed(link.value[0])
            link = link.value[1]
        return None


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    try:
        return node.value.decode("latin-1" if node.info.gp & _LATIN1 else "utf-8")
    except UnicodeDecodeError:  # unmarked text from R on Windows before 4.2
        return node.value.decode("cp1252", errors="replace")
