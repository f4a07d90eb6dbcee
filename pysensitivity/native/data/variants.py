"""The table of the estimators for a sample."""

from typing import Literal

from ... import arguments
from .emulator import EmulatorOfRuns
from .estimator import SampleEstimator
from .neighbours import Knn, Mix
from .regression import Regression

VariantName = Literal["regression", "emulator", "knn", "mix"]

VARIANTS: dict[str, SampleEstimator] = {
    variant.name: variant for variant in (Regression(), EmulatorOfRuns(), Knn(), Mix())
}


def choose_variant(variant: str | None, estimator: str | None, named: list[str]) -> SampleEstimator:
    """`variant`, else the emulator for `inputs`, else the neighbours for one of their options."""
    if variant is not None:
        return VARIANTS[arguments.choice(variant, "variant", list(VARIANTS))]
    if estimator in VARIANTS:
        return VARIANTS[estimator]
    if "inputs" in named or named == ["surrogate"]:
        return VARIANTS["emulator"]
    return VARIANTS["knn" if set(named) & set(Knn.takes) - set(Regression.takes) else "regression"]
