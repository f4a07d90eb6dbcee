"""Progress bars: shown in a terminal or a notebook once a run proves long, and never in a pipe."""

import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import nullcontext, suppress
from importlib.util import find_spec
from typing import Any, TypeVar

Block = TypeVar("Block", bound=Sized)

_PATIENCE = 1.0  # A bar appears unasked after this many seconds.


class _NoBar:
    """Stands in for a bar that nobody would see, which saves importing tqdm."""

    def update(self, count: int = 1) -> None:
        pass


def progress_bar(total: int, unit: str, show: bool | None = None) -> Any:
    """A tqdm bar, to use as a context manager. `show=None` decides from where the code runs."""
    ipython = sys.modules.get("IPython")
    notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    if not (notebook or _in_terminal() if show is None else show):
        return nullcontext(_NoBar())
    if notebook and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    delay = 0 if show else _PATIENCE
    return tqdm(total=total, unit=f" {unit}", unit_scale=True, leave=bool(show), delay=delay)


def counted(blocks: Iterable[Block], bar: Any) -> Iterator[Block]:
    """Pass blocks of rows on, and count their rows on the bar."""
    for block in blocks:
        yield block
        bar.update(len(block))


def _in_terminal() -> bool:
    """Programs replace stderr with None, a closed file, or an object that can only write."""
    with suppress(AttributeError, ValueError):
        return sys.stderr.isatty()
    return False
