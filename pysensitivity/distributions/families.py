"""The ready-made input distributions."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .. import arguments
from ..core.gaussian import block, cholesky, condition, stacked_blocks, symmetric_root
from ..core.subsets import row_keys
from ..core.types import Floats, Ints
from ..errors import listing
from .base import Description
from .latent import LatentDistribution
from .marginals import describe_marginals, read_marginals, rebuild_marginals

_ROUNDING = 1e-8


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


class _LatentGaussian(LatentDistribution):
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


class Gaussian(_LatentGaussian):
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
        own = _text_labels(mean)
        self._mean = arguments.vector([mean[key] for key in own] if own else mean, "mean")
        self.d = len(self._mean)
        own = own or _text_labels(cov)
        self._cov = arguments.covariance(_aligned(cov, "cov", own), "cov", self.d, "mean")
        given = own if names is None else names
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


class GaussianCopula(_LatentGaussian):
    """Inputs with any marginals, tied together by latent normal variables.

    Parameters
    ----------
    marginals : list or dict
        A scipy.stats distribution or a fixed number for each input. Only continuous ones may be
        correlated. A dict also names the inputs.
    corr : array of shape (d, d), optional
        The correlations of the latent normals.
    spearman : array of shape (d, d), optional
        In place of `corr`, the rank correlations ρ of the inputs; then corr = 2 sin(πρ/6).

    References
    ----------
    R. B. Nelsen, "An Introduction to Copulas", 2nd edition, Springer, 2006.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from scipy import stats
    >>> inputs = ps.GaussianCopula(
    ...     [stats.lognorm(0.5), stats.beta(2, 5)], spearman=[[1, 0.7], [0.7, 1]]
    ... )
    >>> round(float(stats.spearmanr(inputs.sample(20_000, rng=1)).statistic), 1)
    0.7
    """

    def __init__(
        self,
        marginals: Sequence[Any] | Mapping[str, Any],
        corr: ArrayLike | None = None,
        *,
        spearman: ArrayLike | None = None,
    ) -> None:
        self._marginals, own = read_marginals(marginals)
        self.d = len(self._marginals)
        if (corr is None) == (spearman is None):
            raise TypeError("Give exactly one matrix: corr (latent), or spearman (of the ranks).")
        name, matrix = ("corr", corr) if spearman is None else ("spearman", spearman)
        self.names = own or _text_labels(matrix)
        self._cov = arguments.covariance(_aligned(matrix, name, own), name, self.d, "marginals")
        if np.abs(self._cov.diagonal() - 1).max() > 1e-8:
            raise ValueError(
                f"{name} must be a correlation matrix, with 1 on its diagonal; got "
                f"{listing(self._cov.diagonal())}. The marginals set the scales."
            )
        if spearman is not None:
            self._cov = _latent_correlations(self._cov)
        np.fill_diagonal(self._cov, 1)
        correlated = np.abs(self._cov - np.eye(self.d)).max(axis=0) > _ROUNDING
        if tied := [j for j in np.flatnonzero(correlated) if self._marginals[j].discrete]:
            raise ValueError(
                f"Correlated marginals must be continuous, but those at positions {listing(tied)} "
                f"are discrete or fixed. Set their correlations in {name} to 0, or use a "
                "continuous marginal and round it inside the model."
            )

    def describe(self) -> Description | None:
        return describe_marginals(self._marginals, corr=self._cov)

    @classmethod
    def rebuild(cls, description: Description) -> Self:
        return cls(rebuild_marginals(description), description["corr"])

    def _reveal(self, latent: Floats, columns: Ints) -> Floats:
        parts = [self._marginals[j].from_normal(latent[..., i]) for i, j in enumerate(columns)]
        return np.stack(parts, axis=-1)

    def _hide(self, values: Floats, columns: Ints) -> Floats:
        pairs = zip(values, columns, strict=True)
        return np.array([self._marginals[j].to_normal(value) for value, j in pairs])


def _latent_correlations(spearman: Floats) -> Floats:
    """The correlations of the normals whose rank correlations are `spearman`."""
    latent = 2 * np.sin(np.pi / 6 * spearman)
    if (lowest := np.linalg.eigvalsh(latent)[0]) < -_ROUNDING:
        raise ValueError(
            "No Gaussian copula has the rank correlations in spearman, though other inputs may: "
            f"the latent matrix 2 sin(π spearman / 6) has the eigenvalue {lowest:.3g}, so it is "
            "not positive semi-definite. Weaken the strongest correlations a little, or pass the "
            "same matrix as corr, which changes none of the rank correlations by more than 0.02."
        )
    return latent


def _text_labels(value: Any) -> list[str] | None:
    """The keys of a dict or Series, or the columns of a DataFrame, if they are names."""
    keys = list(value.keys()) if hasattr(value, "keys") else []
    return keys if keys and all(isinstance(key, str) for key in keys) else None


def _aligned(matrix: Any, name: str, names: list[str] | None) -> Any:
    """A labelled matrix in the order of `names`."""
    own = _text_labels(matrix)
    if own is None or names is None:
        return matrix
    if set(own) != set(names):
        raise ValueError(
            f"{name} has the columns {listing(own, 30)}, but the inputs are {listing(names, 30)}. "
            f"Use the same names, or pass {name}.to_numpy() to match them by position."
        )
    order = np.array([own.index(label) for label in names])
    return block(arguments.numbers(matrix, name), order, order)
