"""The saved file: a zip archive of one JSON document and its arrays. See docs/file-format.md."""

import dataclasses
import json
import os
import secrets
import zipfile
import zlib
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

FORMAT, VERSION = "pysensitivity", 1
_DOCUMENT = "contents.json"

PathLike = str | os.PathLike[str]

NOT_STORED = {"stored": False}
"""The metadata of a field that holds a function or a cache. It is None after loading."""


class Stored:
    """A dataclass whose fields can be written to a file. Its `tag` is part of the format."""

    _tag: ClassVar[str]
    _classes: ClassVar[dict[str, type]] = {}

    def __init_subclass__(cls, tag: str | None = None) -> None:
        if tag is not None:
            cls._tag, Stored._classes[tag] = tag, cls


class Saveable(Stored):
    """A design or a result."""

    def save(self, path: PathLike) -> None:
        """Write one file, for `ps.load`. Functions are left out.

        An existing file is replaced only once the new one is whole.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> design = ps.shapley_design(ps.Gaussian([0, 0], np.eye(2)), budget=300, rng=1)
        >>> design.save("design.npz")
        >>> ps.load("design.npz").X.shape == design.X.shape
        True
        """
        arrays: list[Any] = []
        document = {"format": FORMAT, "version": VERSION, "object": _encode(self, arrays)}
        target = Path(path).expanduser().resolve()
        if not target.parent.is_dir():
            raise FileNotFoundError(f"Cannot save to {str(path)!r}: create its folder first.")
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as file:
                with zipfile.ZipFile(file, "w") as archive:
                    archive.writestr(_DOCUMENT, json.dumps(document, indent=1))
                    for number, array in enumerate(arrays):
                        with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                            np.lib.format.write_array(member, array, allow_pickle=False)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _encode(value: Any, arrays: list[Any]) -> Any:
    if isinstance(value, Stored):
        assert dataclasses.is_dataclass(value)
        names = [field.name for field in dataclasses.fields(value) if field.metadata != NOT_STORED]
        fields = {name: _encode(getattr(value, name), arrays) for name in names}
        return {"type": value._tag, "fields": fields}
    if isinstance(value, pd.DataFrame):
        return {
            "type": "frame",
            "index": None
            if value.index.equals(pd.RangeIndex(len(value)))
            else _labels(value.index),
            "names": _labels(value.columns),
            "columns": [_encode_column(column, arrays) for _, column in value.items()],
        }
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"type": "array", "file": f"{len(arrays) - 1}.npy"}
    if isinstance(value, dict):
        return {"type": "dict", "items": {key: _encode(x, arrays) for key, x in value.items()}}
    if isinstance(value, list | tuple):
        return [_encode(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _labels(index: pd.Index) -> list[Any]:
    return [x if isinstance(x, str | int | float) else str(x) for x in index.tolist()]


def _encode_column(column: pd.Series, arrays: list[Any]) -> Any:
    values = column.infer_objects().to_numpy()
    factor = isinstance(column.dtype, pd.CategoricalDtype)
    if values.dtype.kind in "biuf" and not factor:
        return _encode(values, arrays)
    codes, levels = (column.cat.codes, column.cat.categories) if factor else pd.factorize(column)
    stored = _encode(np.asarray(codes), arrays)
    return {"type": "factor" if factor else "text", "levels": _labels(levels), "codes": stored}


def _decode(node: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(node, list):
        return [_decode(item, archive) for item in node]
    if not isinstance(node, dict):
        return node
    match node["type"]:
        case "array":
            with archive.open(node["file"]) as member:
                return np.lib.format.read_array(member, allow_pickle=False)
        case "dict":
            return {key: _decode(item, archive) for key, item in node["items"].items()}
        case "factor" | "text":
            factor = pd.Categorical.from_codes(_decode(node["codes"], archive), node["levels"])
            return factor if node["type"] == "factor" else np.asarray(factor)
        case "frame":
            columns = zip(node["names"], _decode(node["columns"], archive), strict=True)
            return pd.DataFrame(dict(columns), index=node["index"])
    fields = {name: _decode(item, archive) for name, item in node["fields"].items()}
    return Stored._classes[node["type"]](**fields)


def read(path: PathLike) -> Any:
    """The object in a file. The module that defines its class must have been imported."""
    shown = repr(os.fspath(path))
    foreign = (
        f"{shown} was not saved by pysensitivity. ps.load reads what the save method wrote; for a "
        "file from R's saveRDS, use ps.read_rds."
    )
    with Path(path).expanduser().open("rb") as file:
        if not b"PK\x03\x04".startswith(file.read(4)):
            raise ValueError(foreign)
        try:
            with zipfile.ZipFile(file) as archive:
                document: Any = (
                    json.loads(archive.read(_DOCUMENT)) if _DOCUMENT in archive.namelist() else 0
                )
                ours = isinstance(document, dict) and document.get("format") == FORMAT
                if ours and document["version"] <= VERSION:
                    return _decode(document["object"], archive)
        except _DAMAGE as error:
            raise ValueError(
                f"{shown} is truncated or damaged ({error}). Copy it again, or save it again."
            ) from error
    if not ours:
        raise ValueError(foreign)
    raise ValueError(
        f"{shown} has format version {document['version']}, from a newer pysensitivity; this one "
        f"reads up to version {VERSION}. Upgrade pysensitivity."
    )


_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)
