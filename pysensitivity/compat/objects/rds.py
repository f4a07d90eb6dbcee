"""`read_rds` and `read_rdata`."""

import bz2
import gzip
import lzma
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import listing, warn
from ...storage import PathLike
from .convert import NotAResultError, convert
from .rds_parser import parse
from .rds_tree import Parsed

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_ONE_OBJECT = (b"X\n", b"A\n", b"A\r\n", b"B\n")
_WORKSPACE = (b"RDX", b"RDA", b"RDB")


def read_rds(path: PathLike) -> Any:
    """Our result object for a result of R's `sensitivity` package that `saveRDS` wrote.

    It needs the package `rdata`, and no R. Nothing in the file is run.

    Parameters
    ----------
    path : str or Path
        A file with what one of the ported functions returned.

    Returns
    -------
    result
        What the same function returns here, without R's functions and with positions from 0. A
        design without outputs can be finished with `tell`.

    References
    ----------
    R Core Team. R Internals, section "Serialization Formats".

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
    shown, data = _contents(path, "read_rds")
    if data.startswith(_WORKSPACE):
        raise ValueError(f"{shown} was written by R's save(). Read it with ps.read_rdata.")
    if not data.startswith(_ONE_OBJECT):
        raise ValueError(
            f"{shown} was not written by R's saveRDS. For a file from the save method, use ps.load."
        )
    with _as_damage(shown):
        root = Parsed(*parse(data))
    return _result(root, shown)


def read_rdata(path: PathLike) -> dict[str, Any]:
    """The results of R's `sensitivity` package in a file that `save` or `save.image` wrote.

    It needs the package `rdata`, and no R. Nothing in the file is run.

    Parameters
    ----------
    path : str or Path
        The file, whose name usually ends in .RData or .rda.

    Returns
    -------
    dict
        Each result under its name in R, as `read_rds` would return it. Other objects, such as data
        and functions, are left out. So is a result that is not whole, with a warning.

    References
    ----------
    R Core Team. R Internals, section "Serialization Formats".

    Examples
    --------
    The file is what R writes for `x <- c(0.2, 0.8); save(x, file = "x.RData", ascii = TRUE)`.

    >>> from pathlib import Path
    >>> import pysensitivity as ps
    >>> lines = "RDA3 A 3 262658 197888 5 UTF-8 1026 1 262153 1 x 14 2 0.2 0.8 254".split()
    >>> _ = Path("x.RData").write_text("".join(f"{line}\\n" for line in lines))
    >>> ps.read_rdata("x.RData")
    {'x': array([0.2, 0.8])}
    """
    shown, data = _contents(path, "read_rdata")
    if data.startswith(_ONE_OBJECT):
        raise ValueError(f"{shown} was written by R's saveRDS(). Read it with ps.read_rds.")
    if not data.startswith(_WORKSPACE):
        raise ValueError(
            f"{shown} was not written by R's save(). For a file from the save method, use ps.load."
        )
    with _as_damage(shown):
        objects = Parsed(*parse(data.partition(b"\n")[2])).pairs()
    results, faults = {}, []
    for name, x in objects.items():
        if x.is_compact():  # A range such as 1:1e9 is no result, and may not fit in memory.
            continue
        try:
            result = _result(x, f"{name!r} in {shown}")
        except NotAResultError:
            continue
        except ValueError as error:
            faults.append(error)
            continue
        # A lone number 1 sums to 1 as effects do, but is hardly a result.
        if not (isinstance(result, np.ndarray) and result.size == 1):
            results[name] = result
    if faults and not results:
        raise faults[0]
    if not results:
        raise ValueError(
            f"{shown} holds no result of a function that pysensitivity ports. Its objects are "
            f"{listing(objects, 10) or 'none'}; for those, use the packages rdata or rpy2."
        )
    for fault in faults:
        warn(f"{fault} It is left out.")
    return results


def _contents(path: PathLike, function: str) -> tuple[str, bytes]:
    """The file's name for messages, and its bytes after decompression."""
    try:
        import rdata  # noqa: F401
    except ImportError as error:
        raise ImportError(
            f"{function} needs the package rdata. Install it with: pip install rdata"
        ) from error
    shown, data = repr(os.fspath(path)), Path(path).expanduser().read_bytes()
    with _as_damage(shown):
        for magic, module in _DECOMPRESSORS.items():
            data = module.decompress(data) if data.startswith(magic) else data
    return shown, data


def _result(x: Parsed, shown: str) -> Any:
    with _as_damage(shown, ValueError):
        return convert(x, shown)


@contextmanager
def _as_damage(shown: str, *explained: type[Exception]) -> Iterator[None]:
    """Damage shows itself in exceptions of every kind. Those `explained` are clear as they are."""
    try:
        yield
    except explained:
        raise
    except Exception as error:
        raise ValueError(
            f"{shown} is truncated or damaged, or holds something that cannot be parsed "
            f"({error!r:.200}). Copy it again, or save the result again with R's default options, "
            'alone and without its functions: x[c("model", "Xall", "xset")] <- NULL.'
        ) from error
