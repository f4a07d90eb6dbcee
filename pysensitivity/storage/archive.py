"""The saved file: a zip archive of one JSON document and its arrays."""

import json
import math
import os
import secrets
import shutil
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, ClassVar

import numpy as np

from .schema import FORMAT, NATIVE, VERSION, NewerFileError, Record
from .values import Decoder, Encoder

PathLike = str | os.PathLike[str]

_DOCUMENT = "contents.json"


class Saveable:
    """A design or a result. `_records` describes it and all that it holds."""

    _records: ClassVar[Sequence[Record]] = NATIVE

    def save(self, path: PathLike) -> None:
        """Write one file, for `ps.load`. Functions are left out.

        Parameters
        ----------
        path : str or Path
            An existing file is replaced only once the new one is whole, and keeps its permissions.

        Raises
        ------
        OSError
            If the folder does not exist, or it or the file is read-only. The object is unchanged,
            and can be saved elsewhere.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> design = ps.shapley_design(ps.Gaussian([0, 0], np.eye(2)), budget=300, rng=1)
        >>> design.save("design.npz")
        >>> ps.load("design.npz").X.shape == design.X.shape
        True
        """
        encoder = Encoder(self._records)
        document = {"format": FORMAT, "version": VERSION, "object": encoder.encode(self)}
        target = Path(path).expanduser().resolve()
        if not target.parent.is_dir():
            raise FileNotFoundError(f"Cannot save to {str(path)!r}: create its folder first.")
        # Replacing a file needs no permission to write to it, so the user's wish is checked here.
        if target.is_file() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise PermissionError(
                f"Cannot save to {str(path)!r}: the file is read-only. Choose another name, or "
                "make it writable."
            )
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as file:
                if target.is_file():
                    shutil.copymode(target, draft)
                _write(file, document, encoder.arrays)
            draft.replace(target)
        except OSError as error:
            raise type(error)(
                f"Cannot save to {str(path)!r}: {error.strerror or error}. Choose another place."
            ) from None
        finally:
            with suppress(OSError):  # A draft that could not be made cannot be removed either.
                draft.unlink()


def _write(file: BinaryIO, document: Any, arrays: list[Any]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, indent=1, allow_nan=False))
        for number, array in enumerate(arrays):
            with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    file.flush()
    os.fsync(file.fileno())


def read(path: PathLike, records: Sequence[Record]) -> Any:
    """The object in a file, which is one of `records`."""
    shown = repr(os.fspath(path))
    with Path(path).expanduser().open("rb") as file:
        try:
            saved, refusal = _read(file, records)
        except NewerFileError as error:
            refusal = f"holds {error}, from a newer pysensitivity. Upgrade pysensitivity."
        except MemoryError:
            raise
        except Exception as error:  # zipfile and NumPy meet damage with exceptions of every kind.
            raise ValueError(
                f"{shown} is truncated or damaged ({error}). Copy it again, or save it again."
            ) from error
    if refusal:
        raise ValueError(f"{shown} {refusal}")
    return saved


def _read(file: BinaryIO, records: Sequence[Record]) -> tuple[Any, str | None]:
    """The object, or the reason why a sound file cannot be read."""
    foreign = (
        "was not saved by pysensitivity. ps.load reads what the save method wrote; for a file "
        "from R's saveRDS, use ps.read_rds."
    )
    if not b"PK\x03\x04".startswith(file.read(4)):
        return None, foreign
    with zipfile.ZipFile(file) as archive:
        # zipfile checks a member only at its end, which a damaged header keeps NumPy from reaching.
        if (damaged := archive.testzip()) is not None:
            raise ValueError(f"its member {damaged!r} fails its checksum")
        document = json.loads(archive.read(_DOCUMENT)) if _DOCUMENT in archive.namelist() else None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            return None, foreign
        if (version := document["version"]) > VERSION:
            return None, (
                f"has format version {version}, from a newer pysensitivity; this one reads up to "
                f"version {VERSION}. Upgrade pysensitivity."
            )
        decoder = Decoder(records, version, partial(_read_array, archive))
        return decoder.decode(document["object"]), None


def _read_array(archive: zipfile.ZipFile, name: str) -> Any:
    """An array whose header agrees with its size, which is checked before memory is taken."""
    with archive.open(name) as member:
        np.lib.format.read_magic(member)
        shape, _, dtype = np.lib.format.read_array_header_1_0(member)
        size = member.tell() + math.prod(shape) * dtype.itemsize
        if size != archive.getinfo(name).file_size and not dtype.hasobject:
            raise ValueError(f"its member {name!r} does not hold an array of shape {shape}")
        member.seek(0)
        return np.lib.format.read_array(member, allow_pickle=False)
