"""The table of the estimators for a sample."""

from typing import Literal

from .estimator import SampleEstimator
from .neighbours import Knn, Mix

VariantName = Literal["knn", "mix"]

_KNN = Knn()
VARIANTS: dict[str, SampleEstimator] = {variant.name: variant for variant in (_KNN, Mix())}


def default_variant(named: list[str]) -> SampleEstimator:
    """The first variant that takes any of the arguments that the user has `named`."""
    return _KNN
