"""`read_rds` and `read_rdata`."""

import bz2
import gzip
import lzma
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...errors import listing, warn
from ...storage import PathLike
from .convert import NotAResultError
from .rds_parser import HEADERS, parse
from .rds_search import Search, converted

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_WORKSPACE = (b"RDX", b"RDA", b"RDB")
_NOT_READ = {
    b"\x28\xb5\x2f\xfd": "is compressed with zstd",
    **{start + b"1": "is in the format of R before version 1.4" for start in _WORKSPACE},
}


def read_rds(path: PathLike) -> Any:
    """Our result object for a result of R's `sensitivity` package that `saveRDS` wrote.

    It needs no R, and nothing in the file is run.

    Parameters
    ----------
    path : str or Path
        A file with what one of the ported functions returned, or with a list that holds such.

    Returns
    -------
    result
        What the same function returns here, without R's functions and with positions from 0. A
        design without outputs can be finished with `tell`. A list of results becomes a dict if its
        items all have their own names, and otherwise a list, with None for any other item.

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
    shown, data = _contents(path)
    if data.startswith(_WORKSPACE):
        raise ValueError(f"{shown} was written by R's save(). Read it with ps.read_rdata.")
    if not data.startswith(HEADERS):
        raise ValueError(
            f"{shown} was not written by R's saveRDS. For a file from the save method, use ps.load."
        )
    with _as_damage(shown):
        root = parse(data)
    try:
        return converted(root, shown)
    except NotAResultError as error:
        search = Search(shown)
        return _reported(search.results(root, ""), search.faults, error)


def read_rdata(path: PathLike) -> dict[str, Any]:
    """The results of R's `sensitivity` package in a file that `save` or `save.image` wrote.

    It needs no R, and nothing in the file is run.

    Parameters
    ----------
    path : str or Path
        The file, whose name usually ends in .RData or .rda.

    Returns
    -------
    dict
        Each result, or list with results, under its name in R, as `read_rds` would return it. Other
        objects, such as data and functions, are left out. So is a result that is not whole, with a
        warning that names it.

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
    shown, data = _contents(path)
    if data.startswith(HEADERS):
        raise ValueError(f"{shown} was written by R's saveRDS(). Read it with ps.read_rds.")
    if not data.startswith(_WORKSPACE):
        raise ValueError(
            f"{shown} was not written by R's save(). For a file from the save method, use ps.load."
        )
    with _as_damage(shown):
        objects = parse(data, data.find(b"\n") + 1).pairs()
    search = Search(shown)
    found = {name: search.results(x, name) for name, x in objects.items()}
    nothing = ValueError(
        f"{shown} holds no result of a function that pysensitivity ports. Its objects are "
        f"{listing(objects, 10)[:1000] or 'none'}; for those, use the packages rdata or rpy2."
    )
    return _reported(
        {name: x for name, x in found.items() if x is not None}, search.faults, nothing
    )


def _reported(results: Any, faults: list[ValueError], nothing: ValueError) -> Any:
    """The results, with a warning for each that is left out. To find none is an error."""
    if not isinstance(results, list | dict) or not results:
        raise (faults[0] if faults else nothing) from None
    for fault in faults:
        warn(f"{fault} It is left out.")
    return results


def _contents(path: PathLike) -> tuple[str, bytes]:
    """The file's name for messages, and its bytes after decompression."""
    shown, data = repr(os.fspath(path)), Path(path).expanduser().read_bytes()
    with _as_damage(shown):
        for magic, module in _DECOMPRESSORS.items():
            data = module.decompress(data) if data.startswith(magic) else data
    for magic, cause in _NOT_READ.items():
        if data.startswith(magic):
            raise ValueError(f"{shown} {cause}. Save it again in R, with the default options.")
    return shown, data


@contextmanager
def _as_damage(shown: str) -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError, OverflowError, ValueError, lzma.LZMAError, zlib.error) as error:
        raise ValueError(
            f"{shown} is truncated or damaged: {error!s:.200}. Copy it, or save it, again."
        ) from error
