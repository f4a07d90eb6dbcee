"""R's lists of options, which are dicts here."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ... import arguments
from ...errors import listing
from ..base.fields import Field
from ..base.tolerance import warn_ignored
from ..objects.r_object import RObject

Options = dict[str, Any]


def read_options(given: Any, name: str, defaults: Options) -> Options:
    """The `defaults`, with what is `given` in their place. An underscore may stand for R's dot."""
    if given is None:
        return dict(defaults)
    if not isinstance(given, Mapping):
        raise TypeError(
            f"{name} must be a dict, with keys among {listing(defaults, 9)}; got {given!r}."
        )
    options = {str(key).replace("_", "."): value for key, value in given.items()}
    unknown = [key for key in options if key not in defaults]
    warn_ignored(unknown, f"the keys of {name} are {listing(defaults, 9)}.")
    return {
        key: arguments.flag(x, f"{name}[{key!r}]") if isinstance(default, bool) else x
        for key, default in defaults.items()
        for x in [options.get(key, default)]
    }


def as_options(x: RObject) -> Options:
    """R's list, with Python's own values. A vector of one value becomes that value."""
    values = [np.ravel(item).tolist() for item in x.value()]
    return dict(zip(x.marks("names"), [v[0] if len(v) == 1 else v for v in values], strict=True))


def checked_by(read: Callable[[Options], Options | None]) -> Field:
    """The field of a list that comes from R through the same check as from a user."""
    return Field(lambda x: read(as_options(x)), raw=True)
