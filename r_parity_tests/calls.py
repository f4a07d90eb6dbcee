"""One set of arguments as a call in each language, so that the two cannot drift apart."""

from typing import Any

import numpy as np

_POSITIONS = ("cat", "discrete", "id_cat", "u")


def r_arguments(options: dict[str, Any]) -> str:
    """Keywords in R's spelling, each after a comma, with positions from 1."""
    return "".join(f", {key.replace('_', '.')} = {literal(x, key)}" for key, x in options.items())


def literal(value: Any, key: str = "") -> str:
    """`value` as R code, where it is the argument `key`."""
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, np.ndarray):
        return f"rbind({', '.join(literal(row) for row in value.tolist())})"
    if isinstance(value, float) and np.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    if isinstance(value, dict):
        return f"list({', '.join(f'`{name}` = {literal(x)}' for name, x in value.items())})"
    if not isinstance(value, list):
        return repr(value)
    if key == "par_ranges":
        return f"list({', '.join(map(literal, value))})"
    if key in ("U", "constraints"):
        return f"list({', '.join(literal(subset, 'cat') for subset in value)})"
    return f"c({', '.join(literal(x + 1 if key in _POSITIONS else x) for x in value)})"
