"""The one list of cases, in groups. Each group has one file of recordings.

A module of this folder that has a list `CASES` is a group of its own name.
"""

import pkgutil
from importlib import import_module

from . import real_data

_MODULES = {
    name: import_module(f".{name}", __name__) for _, name, _ in pkgutil.iter_modules(__path__)
}
GROUPS = {
    **{name: module.CASES for name, module in _MODULES.items() if hasattr(module, "CASES")},
    "r_data": real_data.R_DATA,
    "ozone": real_data.OZONE,
}
