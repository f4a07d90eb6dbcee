"""Standard test models. Each takes points as rows, and ignores columns beyond its own."""

from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from . import arguments
from .core.types import Floats

_SOBOL_A = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])


def _columns(X: ArrayLike, d: int, model: str) -> Floats:
    points = np.asarray(X, dtype=np.float64)
    if points.ndim not in (1, 2) or points.shape[-1] < d:
        raise ValueError(f"X must have {d} columns for {model}; got shape {points.shape}.")
    return points[..., :d]


def ishigami_fun(X: ArrayLike) -> Floats:
    """The Ishigami function sin x₁ + 7 sin² x₂ + 0.1 x₃⁴ sin x₁, for inputs uniform on [−π, π].

    Parameters
    ----------
    X : array of shape (n, 3)
        One point in each row, or a single point.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Ishigami and Homma (1990), "An importance quantification technique in uncertainty analysis for
    computer models", First International Symposium on Uncertainty Modeling and Analysis.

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

    Parameters
    ----------
    X : array of shape (n, 8)
        One point in each row, or a single point.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Saltelli, Chan and Scott, editors (2000), Sensitivity Analysis, Wiley.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> ps.sobol_fun(np.full((1, 8), 0.75))
    array([1.])
    """
    columns = _columns(X, 8, "sobol_fun").T
    product = np.ones(columns.shape[1:])
    for x, a in zip(columns, _SOBOL_A, strict=True):  # One column fits the processor's cache.
        product *= (np.abs(4 * x - 2) + a) / (1 + a)
    return product[()]


def linkletter_fun(X: ArrayLike) -> Floats:
    """The linear function Σ 0.2 xᵢ / 2ⁱ⁻¹, for eight inputs uniform on [0, 1].

    Parameters
    ----------
    X : array of shape (n, 8)
        One point in each row, or a single point.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Linkletter, Bingham, Hengartner, Higdon and Ye (2006), "Variable selection for Gaussian process
    models in computer experiments", Technometrics 48(4).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.linkletter_fun([[1, 1, 0, 0, 0, 0, 0, 0]])
    array([0.3])
    """
    return _columns(X, 8, "linkletter_fun") @ (0.2 / 2.0 ** np.arange(8))


def friedman_fun(X: ArrayLike) -> Floats:
    """Friedman's 10 sin(π x₁ x₂) + 20 (x₃ − ½)² + 10 x₄ + 5 x₅, for inputs uniform on [0, 1].

    Parameters
    ----------
    X : array of shape (n, 5)
        One point in each row, or a single point.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Friedman (1991), "Multivariate adaptive regression splines", The Annals of Statistics 19(1).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.friedman_fun([[1, 0.5, 0, 1, 1]])
    array([30.])
    """
    x1, x2, x3, x4, x5 = _columns(X, 5, "friedman_fun").T
    return 10 * np.sin(np.pi * x1 * x2) + 20 * (x3 - 0.5) ** 2 + 10 * x4 + 5 * x5


def matyas_fun(X: ArrayLike) -> Floats:
    """The Matyas function 0.26 (z₁² + z₂²) − 0.48 z₁ z₂, with z = 10 (2x − 1) and x in [0, 1]².

    Parameters
    ----------
    X : array of shape (n, 2)
        One point in each row, or a single point.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Jamil and Yang (2013), "A literature survey of benchmark functions for global optimisation
    problems", International Journal of Mathematical Modelling and Numerical Optimisation 4(2).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.matyas_fun([[1, 0.5]])
    array([26.])
    """
    z1, z2 = 10 * (2 * _columns(X, 2, "matyas_fun").T - 1)
    return 0.26 * (z1**2 + z2**2) - 0.48 * z1 * z2


def heterdisc_fun(X: ArrayLike) -> Floats:
    """A function with a jump at x₁ = 10, for four inputs uniform on [0, 20].

    It is 0.01 (x₂ − 10) x₃, plus sin(π x₁ / 5) + 0.2 cos(4π x₁ / 5) if x₁ < 10, and otherwise plus
    0.1 (x₄ − 20).

    Parameters
    ----------
    X : array of shape (n, 4)
        One point in each row, or a single point.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    The function `heterdisc.fun` of R's package `sensitivity`.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.heterdisc_fun([[0, 20, 10, 0], [10, 20, 10, 0]])
    array([ 1.2, -1. ])
    """
    x1, x2, x3, x4 = _columns(X, 4, "heterdisc_fun").T
    waves = np.sin(np.pi * x1 / 5) + 0.2 * np.cos(4 * np.pi * x1 / 5)
    return 0.01 * (x2 - 10) * x3 + np.where(x1 < 10, waves, 0.1 * (x4 - 20))


def amandine_fun(X: ArrayLike) -> Floats:
    """A function of 15 inputs uniform on [0, 1], to which tests of screening add idle ones.

    It is 5 sin(6π x₁^2.5 (x₂ − ½)) + 20 (x₃ − ½)² + 8 x₄ + 5 x₅, plus a linear term in the next ten
    inputs, whose slopes grow as 6, 7, …, 15, and whose variance is 1.5².

    Parameters
    ----------
    X : array of shape (n, 15)
        One point in each row, or a single point.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    The function `amandine.fun` of R's package `sensitivity`.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.amandine_fun([[0.5] * 20])
    array([6.5])
    """
    x, slopes = _columns(X, 15, "amandine_fun"), np.arange(6, 16)
    x1, x2, x3, x4, x5 = x[..., :5].T
    small = 1.5 * np.sqrt(12 / (slopes @ slopes)) * ((x[..., 5:] - 0.5) @ slopes)
    wave = 5 * np.sin(6 * np.pi * x1**2.5 * (x2 - 0.5))
    return wave + 20 * (x3 - 0.5) ** 2 + 8 * x4 + 5 * x5 + small


def atantemp_fun(X: ArrayLike, q: float = 100) -> Floats:
    """The curve atan(x₁) cos t + atan(x₂) sin t, for two inputs uniform on [−7, 7].

    Parameters
    ----------
    X : array of shape (n, 2)
        One point in each row, or a single point.
    q : int
        The number of times t, evenly spaced from 0 to 2π.

    Returns
    -------
    ndarray of shape (n, q)

    References
    ----------
    The function `atantemp.fun` of R's package `sensitivity`.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.atantemp_fun([[1, 0]], q=3).round(3)
    array([[ 0.785, -0.785,  0.785]])
    """
    t = np.linspace(0, 2 * np.pi, arguments.count(q, "q"))
    return np.arctan(_columns(X, 2, "atantemp_fun")) @ np.array([np.cos(t), np.sin(t)])


def campbell1D_fun(X: ArrayLike, theta: ArrayLike = range(-90, 91)) -> Floats:
    """Campbell's curve over an angle θ, for four inputs uniform on [−1, 5].

    It is 10 + x₁ exp(−(θ − 10 x₂)² / (60 x₁² + x₃²)) + (x₂ + x₄) exp(0.002 x₁ θ).

    Parameters
    ----------
    X : array of shape (n, 4)
        One point in each row, or a single point. R takes only one at a time.
    theta : array of shape (q,)
        The angles, in degrees.

    Returns
    -------
    ndarray of shape (n, q)

    References
    ----------
    Campbell, McKay and Williams (2006), "Sensitivity analysis when model outputs are functions",
    Reliability Engineering & System Safety 91(10-11).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.campbell1D_fun([[1, 0, 1, 2]], theta=[0])
    array([[13.]])
    """
    x1, x2, x3, x4 = _columns(X, 4, "campbell1D_fun").T[..., None]
    angles = arguments.vector(theta, "theta")
    peak = x1 * np.exp(-np.square(angles - 10 * x2) / (60 * x1**2 + x3**2))
    return 10 + peak + (x2 + x4) * np.exp(0.002 * x1 * angles)


def morris_fun(
    X: ArrayLike, b0: float | None = None, b1: ArrayLike | None = None, b2: ArrayLike | None = None
) -> Floats:
    """Morris's function of 20 inputs uniform on [0, 1], of which the first ten matter.

    It is β₀ + Σ βᵢ wᵢ + Σ βᵢⱼ wᵢ wⱼ − 10 Σ wᵢ wⱼ wₖ + 5 w₁ w₂ w₃ w₄, over i < j, and in the third
    sum over i < j < k ≤ 5. Here w = 2x − 1, but 2.2 x / (x + 0.1) − 1 for inputs 3, 5 and 7.
    βᵢ = 20 for i ≤ 10, βᵢⱼ = −15 for j ≤ 6, and the other coefficients are standard normal.

    R draws those when its package is installed, so no two installations agree. Ours are fixed.

    Parameters
    ----------
    X : array of shape (n, 20)
        One point in each row, or a single point.
    b0, b1, b2 : float, array of shape (20,) and array of shape (20, 20), optional
        Other coefficients β₀, βᵢ and βᵢⱼ, the last read above the diagonal. R's own have these
        names in `environment(morris.fun)`.

    Returns
    -------
    ndarray of shape (n,)

    References
    ----------
    Morris (1991), "Factorial sampling plans for preliminary computational experiments",
    Technometrics 33(2).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.morris_fun([[0.5] * 20], b0=1, b1=[0] * 20, b2=[[0] * 20] * 20)
    array([1.])
    """
    x = _columns(X, 20, "morris_fun")
    constant, linear, pairs = _morris_coefficients(b0=b0, b1=b1, b2=b2)
    w, bent = 2 * x - 1, [2, 4, 6]
    w[..., bent] = 2.2 * x[..., bent] / (x[..., bent] + 0.1) - 1
    triples = sum(w[..., i] * w[..., j] * w[..., k] for i, j, k in combinations(range(5), 3))
    quadratic = ((w @ np.triu(pairs, 1) + linear) * w).sum(axis=-1)
    return constant + quadratic - 10 * triples + 5 * w[..., :4].prod(axis=-1)


def _morris_coefficients(**given: ArrayLike | None) -> list[Floats]:
    # NumPy promises that this older generator gives the same numbers in every version.
    normals = np.random.RandomState(1991).standard_normal(421)
    betas = {"b0": normals[:1], "b1": normals[1:21], "b2": normals[21:].reshape(20, 20)}
    betas["b1"][:10], betas["b2"][:6, :6] = 20, -15
    for name, value in given.items():
        if value is not None:
            array = np.atleast_1d(arguments.numbers(value, name))
            if array.shape != betas[name].shape:
                raise ValueError(f"{name} must have shape {betas[name].shape}; got {array.shape}.")
            betas[name] = array
    return [betas["b0"][0], betas["b1"], betas["b2"]]
