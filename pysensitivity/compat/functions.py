"""The table of R's functions, gathered from the `FUNCTIONS` of every family's folder."""

import pkgutil
from importlib import import_module
from pathlib import Path
from typing import Any

from ..storage import Record


class _ResultRecord(Record):
    """A record whose fields and their defaults are those that its class declares."""

    def fields_of(self, value: Any) -> dict[str, Any]:
        return self.find_class()._record(self).fields_of(value)

    def build(self, fields: dict[str, Any]) -> Any:
        return self.find_class()._record(self).build(fields)


FUNCTIONS = {
    row: _ResultRecord(row.name, f"compat.{family.name}.{row.result}", "")
    for family in pkgutil.iter_modules([str(Path(__file__).parent)])
    if family.ispkg
    for row in getattr(import_module(f"{__package__}.{family.name}"), "FUNCTIONS", ())
}
RECORDS = tuple(FUNCTIONS.values())
