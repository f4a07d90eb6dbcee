"""The part of R that a ported script needs: its random stream, designs, quantiles and `matrix`."""

from typing import Any

import lazy_loader

# The public names are listed in __init__.pyi. A script loads only the laws that it uses.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    """Keep each name once it is loaded. An older lazy_loader would double a small draw's time."""
    return globals().setdefault(name, _load(name))
