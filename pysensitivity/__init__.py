"""Shapley effects for dependent inputs, with the same numbers as R's `sensitivity` package."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import r as r
    from . import testing as testing
    from .compat.knn import shapleysobol_knn as shapleysobol_knn
    from .compat.linear_gaussian import shapleyLinearGaussian as shapleyLinearGaussian
    from .compat.perm import shapleyPermEx as shapleyPermEx
    from .compat.perm import shapleyPermRand as shapleyPermRand
    from .compat.rds import read_rds as read_rds
    from .compat.rpy import from_r as from_r
    from .compat.subset_mc import shapleySubsetMc as shapleySubsetMc
    from .errors import InputWarning as InputWarning
    from .errors import ModelError as ModelError
    from .generics import extract as extract
    from .generics import load as load
    from .generics import plot as plot
    from .generics import tell as tell
    from .inputs.families import Gaussian as Gaussian
    from .inputs.families import GaussianCopula as GaussianCopula
    from .inputs.families import Independent as Independent
    from .native.from_data import shapley_effects_from_data as shapley_effects_from_data
    from .native.known import shapley_design as shapley_design
    from .native.known import shapley_effects as shapley_effects
    from .testmodels import ishigami_fun as ishigami_fun
    from .testmodels import sobol_fun as sobol_fun

__version__ = "0.1.0"

# Each name is imported when it is first used, so that importing the package costs nothing.
_HOMES = {
    "Gaussian": "inputs.families",
    "GaussianCopula": "inputs.families",
    "Independent": "inputs.families",
    "InputWarning": "errors",
    "ModelError": "errors",
    "extract": "generics",
    "from_r": "compat.rpy",
    "ishigami_fun": "testmodels",
    "load": "generics",
    "plot": "generics",
    "r": "r",
    "read_rds": "compat.rds",
    "shapleyLinearGaussian": "compat.linear_gaussian",
    "shapleyPermEx": "compat.perm",
    "shapleyPermRand": "compat.perm",
    "shapleySubsetMc": "compat.subset_mc",
    "shapley_design": "native.known",
    "shapley_effects": "native.known",
    "shapley_effects_from_data": "native.from_data",
    "shapleysobol_knn": "compat.knn",
    "sobol_fun": "testmodels",
    "tell": "generics",
    "testing": "testing",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(f".{_HOMES[name]}", __name__)
    globals()[name] = module if _HOMES[name] == name else getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
