"""Ignoring warnings in one thread, though the whole process shares the filters.

`warnings.catch_warnings` saves the filters and puts them back. If two threads overlap, the second
saves what the first has changed, and leaves it so for good.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

LIBRARY_LOCK = threading.RLock()
"""Held around calls of scikit-learn, which saves and restores the warning filters itself."""

_THREAD = threading.local()


def is_ignored(category: type) -> bool:
    return issubclass(category, getattr(_THREAD, "ignored", ()))


class _OfThisThread(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return is_ignored(category)


class _IgnoredWarning(Warning, metaclass=_OfThisThread):
    """A category that holds whatever the current thread ignores."""


@contextmanager
def ignoring_warnings(category: type[Warning] = Warning) -> Iterator[None]:
    """Ignore a category of warnings in this thread alone."""
    entry, before = ("ignore", None, _IgnoredWarning, None, 0), getattr(_THREAD, "ignored", ())
    filters: Any = warnings.filters
    _THREAD.ignored = (*before, category)
    filters.insert(0, entry)
    try:
        yield
    finally:
        _THREAD.ignored = before
        with suppress(ValueError):  # Someone may have reset the filters meanwhile.
            filters.remove(entry)
