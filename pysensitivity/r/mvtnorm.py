"""Multivariate normal draws, as the packages mvtnorm and condMVNorm make them."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..core.gaussian import condition, symmetric_root
from ..core.types import Floats
from .stream import current


def rmvnorm(n: float, mean: ArrayLike | None = None, sigma: ArrayLike | None = None) -> Floats:
    """`n` rows from a multivariate normal. `mean` is 0 and `sigma` the identity by default.

    Parameters
    ----------
    n : int
        The number of rows.
    mean : array of shape (d,), optional
    sigma : array of shape (d, d), optional
        The covariance matrix.

    Returns
    -------
    ndarray of shape (n, d)

    References
    ----------
    Genz and Bretz (2009), Computation of Multivariate Normal and t Probabilities, Springer.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rmvnorm(1, [0, 0], [[1, 0.5], [0.5, 1]])
    array([[-0.55757752,  0.01524765]])
    """
    if mean is None:
        arguments.require("rmvnorm", sigma=sigma)
        mean = np.zeros(len(np.atleast_2d(np.asarray(sigma))))
    d = np.size(mean)
    return rcmvnorm(n, mean, np.eye(d) if sigma is None else sigma, range(d))


def rcmvnorm(
    n: float,
    mean: ArrayLike,
    sigma: ArrayLike,
    dependent_ind: ArrayLike,
    given_ind: ArrayLike | None = None,
    X_given: ArrayLike | None = None,
) -> Floats:
    """`n` rows of the columns `dependent_ind`, given that the columns `given_ind` are `X_given`.

    Positions count from 0. Unlike in R, `sigma` may be singular.

    Parameters
    ----------
    n : int
        The number of rows.
    mean : array of shape (d,)
    sigma : array of shape (d, d)
        The mean and the covariance matrix of all the columns.
    dependent_ind, given_ind : list of int
        The columns to draw, and those whose values are given.
    X_given : array
        One value for each of `given_ind`.

    Returns
    -------
    ndarray of shape (n, len(dependent_ind))

    References
    ----------
    Genz and Bretz (2009), Computation of Multivariate Normal and t Probabilities, Springer.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.rcmvnorm(1, [0, 0], [[1, 0.6], [0.6, 1]], dependent_ind=[0], given_ind=[1], X_given=[2])
    array([[0.69883695]])
    """
    n = arguments.count(n, "n", 0)
    centre, cov = arguments.vector(mean, "mean"), arguments.numbers(sigma, "sigma")
    free = tuple(np.ravel(dependent_ind).tolist())
    given = () if given_ind is None else tuple(np.ravel(given_ind).tolist())
    values = arguments.vector(X_given, "X_given") if X_given is not None else np.empty(0)
    if len(values) != len(given):
        raise ValueError(
            f"X_given must have one value for each of the {len(given)} in given_ind; got "
            f"{len(values)}."
        )
    pick, slopes, root = _factors(cov.tobytes(), cov.shape, len(centre), free, given)
    centre = pick @ centre + slopes @ values
    return current().normals(n * len(free)).reshape(n, len(free)) @ root + centre


@lru_cache(maxsize=4096)
def _factors(
    sigma: bytes, shape: tuple[int, ...], d: int, free: tuple[int, ...], given: tuple[int, ...]
) -> tuple[Floats, Floats, Floats]:
    """The maps from `mean`, `X_given` and normals to a draw. Samplers often repeat them."""
    cov = arguments.covariance(np.frombuffer(sigma).reshape(shape), "sigma", d, "mean")
    names = arguments.labels(None, "mean", d)
    outputs = arguments.positions(free, "dependent_ind", names)
    inputs = arguments.positions(given, "given_ind", names)
    if not free or set(free) & set(given):
        raise ValueError(
            f"dependent_ind must list at least one column, and none of given_ind; got "
            f"{list(free)} and {list(given)}."
        )
    slopes, left = condition(cov, outputs, inputs)
    return np.eye(d)[outputs] - slopes @ np.eye(d)[inputs], slopes, symmetric_root(left)
