"""What the families' folders hold. A module is found by what it defines, and listed nowhere.

`CASES` is a list of cases, recorded in the folder's `recordings/` under the module's name. `KINDS`
has strategies for random cases by name, and `DIFFERENCES` has rows of deliberate differences.
"""

from importlib import import_module
from pathlib import Path
from typing import Any

_NAMES = [
    f"{path.parent.name}.{path.stem}"
    for path in sorted(Path(__file__).parent.glob("*/[a-z]*.py"))
    if not path.name.startswith("test_")
]


def _defined(name: str) -> dict[str, Any]:
    modules = {module: import_module(f"{__package__}.{module}") for module in _NAMES}
    return {key: getattr(module, name) for key, module in modules.items() if hasattr(module, name)}


GROUPS, DIFFERENCES = _defined("CASES"), _defined("DIFFERENCES")
KINDS = {
    f"{module}: {kind}": cases
    for module, kinds in _defined("KINDS").items()
    for kind, cases in kinds.items()
}
