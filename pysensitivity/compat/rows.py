"""A row of the table of R's functions. Each family lists its own in its `__init__.py`."""

from typing import NamedTuple


class RFunction(NamedTuple):
    """A kind of result: its `name` in saved files, and its class in the family's folder.

    The class is named as text, so that reading the table imports none.

    R's own result has one of the `r_classes`, which by default is `name`, and at least the fields
    `r_names`. With `r_classes=""` it is a plain list of just those fields, of which any that
    ends in "?" may be missing.
    """

    name: str
    result: str
    r_classes: str | None = None
    r_names: str = ""

    def distance(self, classes: list[str], names: list[str]) -> tuple[int, int] | None:
        """None if an R object is not of this kind. Of several kinds, the closest has the least."""
        ours = (self.name if self.r_classes is None else self.r_classes).split()
        marks = self.r_names.split()
        if not ours:
            marks = [x.rstrip("?") for x in marks if x[-1] != "?" or x[:-1] in names]
            return (0, 0) if marks and not classes and names == marks else None
        places = [place for place, name in enumerate(classes) if name in ours]
        return (places[0], -len(marks)) if places and set(marks) <= set(names) else None
