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
    Where the class calls a field otherwise, `renamed` has the field, the attribute and the keyword.
    """

    tag: str
    home: str
    fields: str
    renamed: tuple[tuple[str, str, str], ...] = ()

    def fields_of(self, value: Any) -> dict[str, Any]:
        attributes = {name: attribute for name, attribute, _ in self.renamed}
        return {name: getattr(value, attributes.get(name, name)) for name in self.fields.split()}

    def build(self, fields: dict[str, Any]) -> Any:
        if odd := set(fields) ^ set(self.fields.split()):
            raise ValueError(f"its {self.tag} lacks or should not have the fields {sorted(odd)}")
        keywords = {name: keyword for name, _, keyword in self.renamed}
        return self.find_class()(**{keywords.get(name, name): x for name, x in fields.items()})

    def find_class(self) -> Any:
        module, _, name = self.home.rpartition(".")
        return getattr(import_module(f"{_PACKAGE}.{module}"), name)

    def describes(self, kind: type) -> bool:
        return f"{kind.__module__}.{kind.__qualname__}" == f"{_PACKAGE}.{self.home}"


NATIVE = (
    Record(
        "method",
        "native.method.Method",
        "estimator aggregation p points_per_term residual unit_runs",
    ),
    Record("plan", "native.known.plan.Plan", "method counts orders seed"),
    Record(
        "design",
        "native.known.design.ShapleyDesign",
        "plans names groups confidence noise surrogate distribution points",
        renamed=(("points", "X", "loaded_points"),),
    ),
    Record(
        "sample_options",
        "native.data.estimator.SampleOptions",
        "variant estimator aggregation budget n_neighbors scale categorical groups noise "
        "confidence spent",
    ),
    Record("sample_design", "native.data.study.SampleDesign", "X sample y options rng_state"),
    Record("fit", "native.estimates.Fit", "misfit slack learners"),
    Record(
        "estimates",
        "native.estimates.Estimates",
        "parts elements variance replicates orders fit notes",
    ),
    Record(
        "result",
        "native.result.ShapleyResult",
        "method estimates names groups outputs scale cost rows confidence variant noise surrogate "
        "term_variances",
    ),
)
