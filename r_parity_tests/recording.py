"""R's outcomes as small JSON files. `make record` runs this module, and rewrites them.

With the names of groups as arguments, such as `shapley.knn`, it rewrites those alone.
"""

import json
import os
import sys
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from . import environment
from .comparison import without_noise
from .families import GROUPS
from .outcomes import NEXT_DRAW, Case, Outcome, in_r

_WHOLE, _ENDS, _SUMS = 48, 2, 4


def condensed(case: Case, outcome: Outcome) -> Outcome:
    """The part of an outcome that is recorded.

    A long array becomes its shape, its ends and a fingerprint of all its values: a checksum
    where they must be exact, and otherwise sums with weights of both signs and of norm 1.
    """
    kept = {}
    for path, leaf in outcome.items():
        if case.needs and (path == "$y" or path.startswith("$X")):
            continue
        if leaf.size <= _WHOLE:
            kept[path] = leaf
            continue
        flat = leaf.ravel()
        kept[f"{path} shape"] = np.array(leaf.shape, dtype=np.float64)
        kept[f"{path} ends"] = np.concatenate([flat[:_ENDS], flat[-_ENDS:]])
        if leaf.dtype.kind == "U" or case.tol == 0:
            kept[f"{path} checksum"] = np.array([f"{zlib.crc32(repr(flat.tolist()).encode()):08x}"])
        else:
            weights = np.cos(np.outer(np.arange(1, _SUMS + 1), np.arange(len(flat))))
            weights /= np.linalg.norm(weights, axis=1, keepdims=True)
            kept[f"{path} sums"] = (weights * flat).sum(axis=1)
    return kept


def _file(group: str) -> Path:
    family, module = group.split(".")
    return Path(__file__).parent / family / "recordings" / f"{module}.json"


@cache
def read(group: str) -> dict[str, Any]:
    return json.loads(_file(group).read_text(encoding="utf-8"))


def recorded(group: str, case: Case) -> Outcome:
    """R's condensed outcome, if it was recorded for this very call."""
    entry = read(group)["cases"].get(case.name, {})
    if (entry.get("call"), entry.get("seed")) != (_lines(case.r), case.seed):
        raise AssertionError(f"The recording of {case.name!r} is missing or stale: `make record`.")
    return {path: _array(values) for path, values in entry["outcome"].items()}


def _lines(code: str) -> list[str]:
    return [line.strip() for line in code.strip().splitlines()]


def _array(values: list[Any]) -> Any:
    return np.array(values, dtype=str if values and isinstance(values[0], str) else np.float64)


def _plain(value: Any, digits: int) -> Any:
    """Strict JSON: null for NaN. Whole numbers lose their ".0"."""
    if isinstance(value, list):
        return [_plain(item, digits) for item in value]
    if not isinstance(value, float):
        return value
    if np.isnan(value):
        return None
    return int(value) if value.is_integer() else float(f"{value:.{digits}g}")


def _layout(value: Any, indent: str = "") -> str:
    """JSON with one line for each array, and for each line of a call or a print."""
    inner = indent + " "
    if isinstance(value, dict):
        lines = [f"{inner}{_layout(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    text = json.dumps(value, ensure_ascii=False, allow_nan=False)
    if isinstance(value, list) and len(text) > 100 and isinstance(value[0], str):
        return "[\n" + ",\n".join(inner + _layout(line) for line in value) + f"\n{indent}]"
    return text


def write(group: str) -> int:
    cases = {}
    for case in (case for case in GROUPS[group] if case.needs != "live_r"):
        outcome = condensed(case, without_noise(in_r(case)[1]))
        plain = {
            path: _plain(leaf.tolist(), 17 if case.tol < 1e-10 or path == NEXT_DRAW else 14)
            for path, leaf in outcome.items()
        }
        cases[case.name] = {"call": _lines(case.r), "seed": case.seed, "outcome": plain}
    document = {"versions": environment.find().versions, "cases": cases}
    _file(group).parent.mkdir(exist_ok=True)
    _file(group).write_text(_layout(document) + "\n", encoding="utf-8")
    return len(cases)


def main() -> None:
    for group in sys.argv[1:] or GROUPS:
        if group == "shapley.ozone" and not os.environ.get("OZONE_DATA"):
            print("ozone: left as it is, as OZONE_DATA is not set")
        else:
            print(f"{group}: {write(group)} cases recorded from {environment.find()}")


if __name__ == "__main__":
    main()
