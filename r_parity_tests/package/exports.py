"""The table in docs/r-to-python.md, against the exports of R's package and their arguments."""

import inspect
import re
from pathlib import Path
from typing import Any

import pysensitivity as ps

from ..outcomes import Case

PAGE = Path(__file__).parents[2] / "docs" / "r-to-python.md"


def rows() -> list[tuple[str, str]]:
    """Each name of R's in the table, with its cell in the column "Python"."""
    cells = re.findall(r"^\| (`.+?) \| (.+?) \|", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    return [(name, python) for names, python in cells for name in re.findall(r"`(.+?)`", names)]


def _estimators() -> dict[str, Any]:
    others = ("tell", "extract", ".fun")
    return {"ported": sorted(name for name, _ in rows() if not name.endswith(others))}


def _signature(name: str) -> str:
    parameters = inspect.signature(getattr(ps, name.replace(".", "_"))).parameters.values()
    return f"{name}({', '.join(x.name for x in parameters if x.kind is x.POSITIONAL_OR_KEYWORD)})"


CASES = [
    Case(
        "every export is listed once",
        'sort(getNamespaceExports("sensitivity"), method = "radix")',
        lambda: sorted(name for name, _ in rows()),
    ),
    Case(
        "the estimators have R's arguments in R's order",
        """named <- function(f) names(formals(getExportedValue("sensitivity", f)))
        arguments <- function(f) toString(chartr(".", "_", setdiff(named(f), "...")))
        paste0(ported, "(", sapply(ported, arguments), ")")""",
        lambda ported: [_signature(name) for name in ported],
        _estimators,
    ),
]
