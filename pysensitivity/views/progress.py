"""Progress bars: shown in a terminal or a notebook once a run proves long, and never in a pipe."""

import sys
from importlib.util import find_spec
from typing import Any

_PATIENCE = 1.0  # seconds before a bar appears unasked


def progress_bar(total: int, unit: str, show: bool | None = None) -> Any:
    """A tqdm bar, to use as a context manager. `show=None` decides from where the code runs."""
    from tqdm import tqdm

    ipython = sys.modules.get("IPython")
    notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    bar = tqdm
    if notebook and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm as widget

        bar = widget
    watched = notebook or (sys.stderr is not None and sys.stderr.isatty())
    return bar(
        total=total,
        unit=f" {unit}",
        unit_scale=True,
        leave=bool(show),
        delay=0 if show else _PATIENCE,
        disable=not (watched if show is None else show),
    )
