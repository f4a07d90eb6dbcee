"""What a file holds, written down apart from the classes, so that a class can change.

This module has the records of the Python interface. Those of R's functions are in their table,
`compat/functions.py`. Adding a record needs no new version. Any change to the fields of a released
record raises `VERSION`, and adds a step to `migrations.py`.
"""

from importlib import import_module
from typing import Any, NamedTuple

FORMAT, VERSION = "pysensitivity", 2
_PACKAGE = __name__.partition(".")[0]


class Record(NamedTuple):
    """One type of object in a file.

    `tag` and `fields`, which are names with spaces between them, belong to the format. `home` is
    the place in the package of the class, which has each field as an attribute and as a keyword.
    """

    tag: str
    home: str
    fields: str

    def find_class(self) -> Any:
        module, _, name = self.home.rpartition(".")
        return getattr(import_module(f"{_PACKAGE}.{module}"), name)

    def describes(self, kind: type) -> bool:
        return f"{kind.__module__}.{kind.__qualname__}" == f"{_PACKAGE}.{self.home}"


NATIVE = (
    Record("method", "native.method.Method", "estimator aggregation p group"),
    Record("plan", "native.plan.Plan", "method counts orders seed"),
    Record("estimates", "native.estimates.Estimates", "parts elements variance replicates"),
    Record(
        "design",
        "native.design.ShapleyDesign",
        "plans names confidence surrogate distribution points",
    ),
    Record(
        "result",
        "native.result.ShapleyResult",
        "method estimates names outputs scale cost confidence variant noise surrogate "
        "term_variances",
    ),
)
