"""An entry in the table of R's functions."""

from typing import NamedTuple

from ..storage import Record


class RFunction(NamedTuple):
    """How a function's result is saved, and how R's own result is recognised.

    R's result has one of the `r_classes`. If it is a plain list, it has exactly the `r_names`.
    """

    record: Record
    r_classes: str = ""
    r_names: str = ""

    def returned(self, classes: list[str], names: list[str]) -> bool:
        """Whether an R object with these classes and field names comes from this function."""
        if classes:
            return bool(set(classes) & set(self.r_classes.split()))
        return bool(names) and names == self.r_names.split()
