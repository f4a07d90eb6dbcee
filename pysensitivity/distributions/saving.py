"""The families that a file can name. Each describes and rebuilds itself."""

from typing import Any

from .base import Description, Distribution
from .families import Gaussian, GaussianCopula, Independent

_FAMILIES: dict[str, type[Distribution]] = {
    family.__name__: family for family in (Independent, Gaussian, GaussianCopula)
}


def describe(inputs: Any) -> Description | None:
    """Plain data for a ready-made distribution, and None for any other."""
    name = next((name for name, family in _FAMILIES.items() if isinstance(inputs, family)), None)
    described = name and inputs.describe()
    return {"family": name, **described} if described else None


def rebuild(description: Description) -> Distribution:
    if (name := description["family"]) not in _FAMILIES:
        raise ValueError(
            f"The file has a distribution of the family {name!r}, from a newer pysensitivity. "
            "Upgrade pysensitivity."
        )
    return _FAMILIES[name].rebuild(description)
