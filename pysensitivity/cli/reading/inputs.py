"""The distribution of the inputs, from TOML or from SALib's parameter file."""

import math
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ... import arguments
from ...distributions.copulas import GaussianCopula
from ...distributions.families import Independent
from ...validation.groups import read_groups
from ..messages import nearest
from .laws import read_law
from .text import decode, label, read_bytes

_MOST_BYTES = 1 << 20
_SECTIONS = ("inputs", "correlation", "groups")
# SALib's laws, each from the two numbers of a line.
_SALIB: dict[str, Any] = {
    "unif": lambda a, b: {"law": "uniform", "min": a, "max": b},
    "logunif": lambda a, b: {"law": "loguniform", "min": a, "max": b},
    "norm": lambda a, b: {"law": "normal", "mean": a, "sd": b},
    "lognorm": lambda a, b: {"law": "lognorm", "s": b, "scale": math.exp(a)},
    "triang": lambda a, b: {"law": "triangular", "min": 0, "mode": a * b, "max": a},
}


class Described(NamedTuple):
    inputs: Independent | GaussianCopula
    groups: dict[str, list[str]]
    text: str

    def as_comment(self) -> list[str]:
        return [f"#   {line}".rstrip() for line in self.text.strip().splitlines()]


def read_inputs(path: str) -> Described:
    source = label(path)
    text = decode(read_bytes(path, _MOST_BYTES), source)[0]
    if path.lower().endswith(".toml") or re.search(r"^[^#\n]*[\[=]", text, re.MULTILINE):
        return _from_toml(text, source)
    return _from_salib(text, source)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{place}: {error}") from None


def _from_toml(text: str, source: str) -> Described:
    def place(pattern: str, what: str, k: int = 0) -> str:
        """TOML's reader keeps no lines, so the k-th match of a pattern is looked up."""
        starts = [match.end() for match in re.finditer(pattern, text, re.MULTILINE)][k:]
        line = text.count("\n", 0, starts[0]) + 1 if starts else None
        return f"{source}, line {line}, {what}" if line else f"{source}, {what}"

    def key(name: str) -> str:
        return rf"""^[ \t]*(\[+(inputs\.)?)?["']?{re.escape(name)}["']?[ \t]*[=\].]"""

    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f"{source} is not valid TOML: {error}. Each input is named once, in one line such as "
            'span = { law = "uniform", min = 4.5, max = 5 }, with straight quotation marks.'
        ) from None
    if unknown := [name for name in document if name not in _SECTIONS]:
        raise ValueError(
            f"{place(key(unknown[0]), repr(unknown[0]))}: there is no such section. "
            f"{nearest(unknown[0], _SECTIONS)} The inputs go below a line [inputs]."
        )
    if not isinstance(entries := document.get("inputs"), dict) or len(entries) < 2:
        raise ValueError(f"{source} must have a line [inputs], and at least two inputs below it.")
    marginals, pairs = {}, dict[tuple[str, str], float]()
    for name, entry in entries.items():
        with _at(place(key(name), f"input {name!r}")):
            marginals[name] = read_law(entry)
    listed = document.get("correlation", [])
    for k, entry in enumerate(listed if isinstance(listed, list) else [listed]):
        with _at(place(key("correlation"), f"correlation {k + 1}", k)):
            pair, value = _correlation(entry, list(marginals))
            if pair in pairs:
                raise ValueError(f"{pair[0]!r} and {pair[1]!r} have one already. List it once.")
            GaussianCopula({name: marginals[name] for name in pair}, {pair: value})
            pairs[pair] = value
    with _at(place(key("correlation"), "the correlations")):
        inputs = GaussianCopula(marginals, pairs) if pairs else Independent(marginals)
    with _at(place(key("groups"), "groups")):
        groups = read_groups(document.get("groups"), list(marginals)).groups
    return Described(inputs, groups, text)


def _correlation(entry: Any, names: list[str]) -> tuple[tuple[str, str], float]:
    between = entry.get("between") if isinstance(entry, dict) else None
    if not isinstance(between, list) or len(between) != 2 or set(entry) != {"between", "value"}:
        raise ValueError('it must have two lines, such as between = ["a", "b"] and value = 0.4.')
    if unknown := [name for name in between if name not in names]:
        raise ValueError(f"{unknown[0]!r} is no input. {nearest(str(unknown[0]), names)}")
    if between[0] == between[1]:
        raise ValueError(f"it names {between[0]!r} twice. Name two different inputs.")
    return (min(between), max(between)), arguments.number(entry["value"], "value", -1, 1, ends="[]")


def _from_salib(text: str, source: str) -> Described:
    """Each line has a name, two numbers, and perhaps a group and then a law."""
    marginals, groups = dict[str, Any](), dict[str, list[str]]()
    for number, line in enumerate(text.split("\n"), 1):
        if not (line := line.partition("#")[0].strip()):
            continue
        cells = (
            [x.strip() for x in re.split("[,;\t]", line)]
            if re.search("[,;\t]", line)
            else line.split()
        )
        with _at(f"{source}, line {number}"):
            if not 3 <= len(cells) <= 5 or not all(
                re.fullmatch(r"[-+.\deE]+", x) for x in cells[1:3]
            ):
                raise ValueError(
                    "a line of SALib's parameter file has a name, two numbers with decimal points, "
                    f"and perhaps a group and a law, such as x1 0 1; got {line!r}. Start a line "
                    "that is no input with #."
                )
            name, low, high, group, law = [*cells, "", ""][:5]
            if name in marginals:
                raise ValueError(f"{name!r} is there already. Give each input its own name.")
            if (law := law or "unif") not in _SALIB:
                raise ValueError(f"the law {law!r} is unknown. {nearest(law, list(_SALIB))}")
            marginals[name] = read_law(_SALIB[law](float(low), float(high)))
        if group not in ("", "NA"):
            groups.setdefault(group, []).append(name)
    if len(marginals) < 2:
        raise ValueError(f"{source} must have at least two inputs, each in a line such as x1 0 1.")
    return Described(Independent(marginals), groups, text)
