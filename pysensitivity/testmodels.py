"""Standard test models. Each takes points as rows, and ignores columns beyond its own."""

import numpy as np
from numpy.typing import ArrayLike

from .core.types import Floats

_SOBOL_A = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])


def _columns(X: ArrayLike, d: int, model: str) -> Floats:
    points = np.asarray(X, dtype=np.float64)
    if points.ndim not in (1, 2) or points.shape[-1] < d:
        raise ValueError(f"X must have {d} columns for {model}; got shape {points.shape}.")
    return points[..., :d]


def ishigami_fun(X: ArrayLike) -> Floats:
    """The Ishigami function sin x₁ + 7 sin² x₂ + 0.1 x₃⁴ sin x₁, for inputs uniform on [−π, π].

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> ps.ishigami_fun([[np.pi / 2, np.pi / 2, 1]])
    array([8.1])
    """
    x1, x2, x3 = _columns(X, 3, "ishigami_fun").T
    return np.sin(x1) * (1 + 0.1 * np.square(x3 * x3)) + 7 * np.sin(x2) ** 2


def sobol_fun(X: ArrayLike) -> Floats:
    """Sobol's g-function ∏ (|4xᵢ − 2| + aᵢ) / (1 + aᵢ), for eight inputs uniform on [0, 1].

    Here a = (0, 1, 4.5, 9, 99, 99, 99, 99).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> ps.sobol_fun(np.full((1, 8), 0.75))
    array([1.])
    """
    return ((np.abs(4 * _columns(X, 8, "sobol_fun") - 2) + _SOBOL_A) / (1 + _SOBOL_A)).prod(axis=-1)
