"""The package's own exception and warning, and the wording that messages share."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np

from .core.warning_filters import is_ignored

_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_PACKAGE = str(Path(__file__).parent)


class InputWarning(UserWarning):
    """The call works, but its input probably does not mean what you intend.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", ps.InputWarning)
    ...     x = ps.shapleySubsetMc([[0, 5], [1, 5], [2, 5], [4, 5]], [1, 2, 4, 8])
    """


class _KeptWork(BaseException):
    def __init__(
        self,
        message: str,
        design: Any = None,
        y: Any = None,
        rows: Any = None,
        returned: Any = None,
    ) -> None:
        super().__init__(message)
        self.design, self.y, self.rows, self.returned = design, y, rows, returned
        self.missing = None
        if y is not None:
            self.missing = np.flatnonzero(~np.isfinite(y).reshape(len(y), -1).all(axis=1))


class ModelError(_KeptWork, ValueError):
    """The model raised an exception, or its outputs are unusable. The work so far is kept.

    Attributes
    ----------
    design
        The design, whose `X` holds every point. `design.tell(y)` finishes the work.
    y : ndarray
        The outputs so far, with NaN in the rows that failed or were not reached.
    rows : ndarray
        The rows that failed, counted from 0.
    missing : ndarray
        The rows that still need an output: those, and the ones that were not reached.
    returned
        What the model returned, if that had the wrong shape or type.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> def flaky(X):
    ...     return np.where(X[:, 0] > 2, np.nan, X.sum(axis=1))
    >>> try:
    ...     ps.shapley_effects(flaky, ps.Gaussian([0, 0], np.eye(2)), budget=3000, rng=1)
    ... except ps.ModelError as error:
    ...     error.y[error.missing] = error.design.X[error.missing].sum(axis=1)
    ...     result = error.design.tell(error.y)
    >>> result.effects.round(1).tolist()
    [0.5, 0.5]
    """


class ModelInterrupt(_KeptWork, KeyboardInterrupt):
    """Ctrl-C stopped a study after some runs. It has the attributes of a `ModelError`.

    It is a KeyboardInterrupt, so `except Exception` does not swallow it. If it was not caught, a
    console or a notebook still has it as `sys.last_value`.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> def impatient(x):
    ...     if x[0] > 2:
    ...         raise KeyboardInterrupt
    ...     return x.sum()
    >>> try:
    ...     ps.shapley_effects(impatient, ps.Gaussian([0, 0], np.eye(2)), loop=True, rng=1)
    ... except ps.ModelInterrupt as stop:
    ...     kept = np.isfinite(stop.y).sum()
    >>> bool(kept > 0)
    True
    """


class ThresholdError(ValueError):
    """The thresholds of an event do not suit the outputs."""


def keeping_work(cause: BaseException | None) -> type[ModelError | ModelInterrupt]:
    """The exception that reports `cause`, and carries the work so far."""
    return ModelInterrupt if isinstance(cause, KeyboardInterrupt) else ModelError


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """The messages of `warn` in this thread, whether the user's filters show them or not."""
    token = _COLLECTED.set(messages := list[str]())
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)
        if (outer := _COLLECTED.get()) is not None:
            outer += messages


def warn(message: str) -> None:
    """Give an InputWarning that points at the user's own line."""
    if (collected := _COLLECTED.get()) is not None and not is_ignored(InputWarning):
        collected.append(message)
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def listing(items: Iterable[Any], most: int = 5) -> str:
    """The first few items, and how many more there are. Text is quoted."""
    every = list(items)
    shown = ", ".join(repr(str(x)) if isinstance(x, str) else str(x) for x in every[:most])
    return shown + (f" and {len(every) - most:,} more" if len(every) > most else "")
