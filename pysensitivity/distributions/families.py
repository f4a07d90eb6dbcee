"""Independent inputs, and jointly normal ones."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .. import arguments
from ..core.gaussian import block, cholesky, condition, stacked_blocks, symmetric_root
from ..core.subsets import row_keys
from ..core.types import Floats, Ints
from .base import Description
from .latent import LatentDistribution
from .marginals import describe_marginals, read_marginals, rebuild_marginals
from .matrices import aligned, named_vector, text_labels


class Independent(LatentDistribution):
    """Independent inputs.

    `Xall` and `Xset` draw uniforms by column and apply each quantile function, so uniform
    marginals give what R's `matrix(runif(...))` gives.

    Parameters
    ----------
    marginals : list or dict
        A scipy.stats distribution for each input, or a number for one that is fixed, whose true
        effect is 0. A dict also names the inputs.

    References
    ----------
    E. Song, B. L. Nelson and J. Staum, "Shapley effects for global sensitivity analysis: theory
    and computation", SIAM/ASA J. Uncertainty Quantification 4(1), 2016.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> from scipy import stats
    >>> inputs = ps.Independent({"load": stats.uniform(0, 10), "angle": stats.norm()})
    >>> r.set_seed(1)
    >>> inputs.Xall(2)
    array([[2.65508663, 0.18364332],
           [3.721239  , 1.32979926]])
    """

    def __init__(self, marginals: Sequence[Any] | Mapping[str, Any]) -> None:
        self._marginals, self.names = read_marginals(marginals)
        self.d = len(self._marginals)

    def transform(self, uniforms: Floats, order: Ints) -> Floats:
        return self._reveal(uniforms, np.arange(self.d))

    def describe(self) -> Description | None:
        return describe_marginals(self._marginals)

    @classmethod
    def rebuild(cls, description: Description) -> Self:
        return cls(rebuild_marginals(description))

    def _latent(self, draws: Floats, free: Ints, given: Ints, values: Floats) -> Floats:
        return draws.reshape(*draws.shape[:2], free.shape[1], -1).swapaxes(2, 3)

    def _reveal(self, latent: Floats, columns: Ints) -> Floats:
        parts = [self._marginals[j].quantile(latent[..., i]) for i, j in enumerate(columns)]
        return np.stack(parts, axis=-1)


class LatentGaussian(LatentDistribution):
    """Inputs whose latent variables are centred normals with the covariance `_cov`."""

    _normal_draws = True
    _cov: Floats

    def transform(self, uniforms: Floats, order: Ints) -> Floats:
        order = np.asarray(order)
        back = np.argsort(order, axis=-1)
        factor = cholesky(block(self._cov, order, order))
        each = np.arange(order[..., 0].size).reshape(order.shape[:-1])
        factor = stacked_blocks(factor, each, back, back)
        return self._reveal(ndtri(uniforms) @ factor.swapaxes(-1, -2), np.arange(self.d))

    def _latent(self, draws: Floats, free: Ints, given: Ints, values: Floats) -> Floats:
        # Reordering a set only reorders its factors, so each set is factored once.
        k = free.shape[1]
        sets = np.hstack([np.sort(free), np.sort(given)])
        _, first, which = np.unique(row_keys(sets), return_index=True, return_inverse=True)
        slopes, left = condition(self._cov, sets[first, :k], sets[first, k:])
        row, column = free.argsort().argsort(), given.argsort().argsort()
        root = stacked_blocks(symmetric_root(left), which, row, row)
        centre = values @ stacked_blocks(slopes.swapaxes(1, 2), which, column, row)
        return draws.reshape(*draws.shape[:2], -1, k) @ root[:, None] + centre[:, :, None]


class Gaussian(LatentGaussian):
    """Jointly normal inputs.

    `Xall` and `Xset` draw what R's usual samplers, built on `rmvnorm` and `rcmvnorm`, draw.

    Parameters
    ----------
    mean : array of shape (d,), or a dict or Series by name
    cov : array of shape (d, d)
        It may be singular. A DataFrame with named columns is matched to the inputs by name.
    names : list of str, optional
        By default those of `mean` or `cov`, if either has names.

    References
    ----------
    A. B. Owen and C. Prieur, "On Shapley value for measuring importance of dependent inputs",
    SIAM/ASA J. Uncertainty Quantification 5(1), 2017.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> inputs = ps.Gaussian({"a": 0, "b": 1}, [[1, 0.5], [0.5, 4]])
    >>> inputs.d, inputs.names
    (2, ['a', 'b'])
    """

    def __init__(self, mean: Any, cov: ArrayLike, names: Sequence[str] | None = None) -> None:
        self._mean, labels = named_vector(mean, "mean")
        self.d = len(self._mean)
        labels = labels or text_labels(cov)
        self._cov = arguments.covariance(aligned(cov, "cov", labels), "cov", self.d, "mean")
        given = labels if names is None else names
        self.names = None if given is None else arguments.labels(given, "names", self.d)

    def describe(self) -> Description | None:
        return {"mean": self._mean, "cov": self._cov}

    @classmethod
    def rebuild(cls, description: Description) -> Self:
        return cls(description["mean"], description["cov"])

    def _reveal(self, latent: Floats, columns: Ints) -> Floats:
        return latent + self._mean[columns]

    def _hide(self, values: Floats, columns: Ints) -> Floats:
        return values - self._mean[columns]
