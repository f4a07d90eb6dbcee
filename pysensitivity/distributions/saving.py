"""The families that a file can name. Each describes and rebuilds itself."""

from importlib import import_module
from typing import Any

from .base import Description, Distribution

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
