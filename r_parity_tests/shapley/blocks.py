"""`shapleyBlockEstimationS` and `shapleyBlockEstimationX`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import block_diag

import pysensitivity as ps

from ..calls import r_arguments
from ..outcomes import Case
from ..samples import Data, gaussian, named, smooth


def from_covariance(name: str, Beta: Any, S: Any, **options: Any) -> Case:
    return Case(
        name,
        f"shapleyBlockEstimationS(Beta, S{r_arguments(options)})",
        lambda Beta, S: ps.shapleyBlockEstimationS(Beta, S, **options),
        lambda: {"Beta": np.array(Beta, float), "S": np.array(S, float)},
        prints=True,
    )


def from_sample(name: str, data: Callable[[], Data], **options: Any) -> Case:
    return Case(
        name,
        f"shapleyBlockEstimationX(X, y{r_arguments(options)})",
        lambda X, y: ps.shapleyBlockEstimationX(X, y, **options),
        data,
        prints=True,
    )


_CHAIN = np.eye(6) + 0.4 * (np.eye(6, k=1) + np.eye(6, k=-1))
_UNITS = np.array([0.3, 0.7, 1.1, 1.3, 1.7, 1.9])
_SEVEN = gaussian(7)["sigma"]
_MANY = block_diag(*(gaussian(d)["sigma"] for d in (9, 4, 8, 5, 6))) + 1 / 64

CASES = [
    from_covariance("three inputs", [1, 2, 3], gaussian(3)["sigma"]),
    from_covariance("defaults", range(7), _SEVEN),
    from_covariance("M", range(7), _SEVEN, M=3),
    from_covariance("M = 1", range(7), _SEVEN, M=1),
    from_covariance("kappa", range(7), _SEVEN, kappa=0.02),
    from_covariance("tol", range(7), _SEVEN, tol=0.2),
    from_covariance("independent", [1, -2, 3], np.diag([1, 4, 0.25])),
    from_covariance("tied correlations", range(6), _CHAIN, M=5),
    from_covariance("rounding breaks ties", range(6), _CHAIN * np.outer(_UNITS, _UNITS), M=4),
    from_covariance("the two smallest are tied", [1, 2, 3], [[2, 1, 1], [1, 2, 1.5], [1, 1.5, 2]]),
    from_covariance("wrapped print", np.arange(32) - 9, _MANY, M=9),
    from_sample("sample", partial(smooth, 60, 6)),
    from_sample("data frame", named),
    from_sample("delta", partial(smooth, 60, 8), delta=0.25),
    from_sample("sample with M and tol", partial(smooth, 60, 8), M=4, tol=0.05),
]
