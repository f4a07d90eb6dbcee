"""The table of the estimators for a sample."""

from typing import Literal

from .emulator import EmulatorOfRuns
from .estimator import SampleEstimator
from .neighbours import Knn, Mix
from .regression import Regression

VariantName = Literal["regression", "emulator", "knn", "mix"]

VARIANTS: dict[str, SampleEstimator] = {
    variant.name: variant for variant in (Regression(), EmulatorOfRuns(), Knn(), Mix())
}


def default_variant(named: list[str]) -> SampleEstimator:
    """The first variant that takes most of the arguments that the user has `named`."""
    return max(VARIANTS.values(), key=lambda variant: len(set(named) & set(variant.takes)))
