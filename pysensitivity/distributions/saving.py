"""The families that a file can name. Each describes and rebuilds itself."""

from importlib import import_module
from typing import Any

import numpy as np

from .base import Description, Distribution
from .marginals import law_as_code

# Each family's module is named as text, because a Joint needs this table for its own blocks.
_MODULES = {
    "Independent": "families",
    "Gaussian": "families",
    "GaussianCopula": "copulas",
    "StudentCopula": "copulas",
    "Dirichlet": "dirichlet",
    "Joint": "joint",
    "Sampled": "sampled",
}


def _family(name: str) -> type[Distribution]:
    return getattr(import_module(f"{__package__}.{_MODULES[name]}"), name)


def describe(inputs: Any) -> Description | None:
    """Plain data for a ready-made distribution, and None for any other."""
    name = next((name for name in _MODULES if isinstance(inputs, _family(name))), None)
    described = name and inputs.describe()
    return {"family": name, **described} if described else None


def rebuild(description: Description) -> Distribution:
    if (name := description["family"]) not in _MODULES:
        raise ValueError(
            f"The file has a distribution of the family {name!r}, from a newer pysensitivity. "
            "Upgrade pysensitivity."
        )
    return _family(name).rebuild(description)


def as_code(description: Description, names: list[str]) -> str:
    """The call that makes a distribution, for a reader. A table stands by its name."""
    family, given = description["family"], {k: x for k, x in description.items() if k != "family"}
    if family == "Joint":
        blocks, rest = [], names
        for block in given["blocks"]:
            d = rebuild(block).d
            blocks.append(as_code(block, rest[:d]))
            rest = rest[d:]
        return f"ps.Joint([{', '.join(blocks)}])"
    if family == "Sampled":
        return f"ps.Sampled(table, names={names})"
    first, *others = given
    values = map(law_as_code, given[first]) if first == "marginals" else given[first].tolist()
    named = ", ".join(f"{name!r}: {value}" for name, value in zip(names, values, strict=True))
    more = "".join(f", {key}={np.asarray(given[key]).tolist()}" for key in others)
    return f"ps.{family}({{{named}}}{more})"
