"""What the ready-made distributions share. One needs only to sample, and most can do more."""

import math
from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..core.types import Floats, Ints

Description = dict[str, Any]


class Distribution(ABC):
    """Inputs that can be sampled.

    Attributes
    ----------
    d : int
        The number of inputs.
    names : list of str or None
        Their names, if they were given any.
    """

    d: int
    names: list[str] | None
    transforms = False  # Whether it has `transform`.
    conditions = False  # Whether it can draw some inputs given the others.
    rows: float = math.inf  # How many independent draws it can give.

    def sample(self, n: int, rng: Any = None) -> Floats:
        """`n` points from NumPy's generator `rng` (or a seed), shape (n, d).

        Parameters
        ----------
        n : int
            The number of points, which are independent draws.
        rng : int or numpy.random.Generator, optional
            By default the randomness is fresh.

        Returns
        -------
        ndarray of shape (n, d)

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> ps.Gaussian([0, 0], np.eye(2)).sample(5, rng=1).shape
        (5, 2)
        """
        return self._sample(arguments.count(n, "n"), arguments.generator(rng))

    @abstractmethod
    def _sample(self, n: int, rng: np.random.Generator) -> Floats: ...

    def pool(self, n: int, rng: np.random.Generator) -> Floats:
        """`n` draws, of at most `rows`, that use no row of a table twice."""
        return self._sample(n, rng)

    @abstractmethod
    def describe(self) -> Description | None:
        """The arguments that rebuild this object, as plain data, or None if there are none."""

    @classmethod
    @abstractmethod
    def rebuild(cls, description: Description) -> Self:
        """The inverse of `describe`."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(arguments.labels(self.names, 'names', self.d))})"


class ConditionalDistribution(Distribution):
    """Inputs that can also be sampled given some of them, as R's functions need."""

    transforms = conditions = True

    def Xall(self, n: float) -> Floats:
        """`n` points from R's stream, shape (n, d): the `Xall` of R's functions.

        Parameters
        ----------
        n : int
            The number of points.

        Returns
        -------
        ndarray of shape (n, d)

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> r.set_seed(1)
        >>> ps.Gaussian([0, 10], np.eye(2)).Xall(1)
        array([[-0.62645381, 10.18364332]])
        """
        return self.Xset(n, range(self.d))

    def Xset(
        self, n: float, Sj: ArrayLike, Sjc: ArrayLike | None = None, xjc: ArrayLike | None = None
    ) -> Floats:
        """`n` draws of the inputs `Sj`, given that the inputs `Sjc` are `xjc`: R's `Xset`.

        Parameters
        ----------
        n : int
            The number of draws, which come from R's stream.
        Sj : names, or positions from 0
            The inputs to draw.
        Sjc : names, or positions from 0, optional
            The inputs that are given.
        xjc : array, optional
            Their values.

        Returns
        -------
        ndarray of shape (n, len(Sj))

        References
        ----------
        E. Song, B. L. Nelson and J. Staum, "Shapley effects for global sensitivity analysis:
        theory and computation", SIAM/ASA J. Uncertainty Quantification 4(1), 2016.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> r.set_seed(1)
        >>> ps.Gaussian([0, 0], [[1, 0.6], [0.6, 1]]).Xset(1, [0], [1], [2.0])
        array([[0.69883695]])
        """
        n, names = arguments.count(n, "n"), arguments.labels(self.names, "names", self.d)
        free, given = arguments.positions(Sj, "Sj", names), arguments.positions(Sjc, "Sjc", names)
        values = np.empty(0) if xjc is None else arguments.vector(xjc, "xjc")
        if not len(free) or set(free) & set(given) or len(values) != len(given):
            raise ValueError(
                "Sj must list at least one input and none of Sjc, and xjc must have a value for "
                f"each of Sjc; got Sj={free.tolist()}, Sjc={given.tolist()}, xjc={values.tolist()}."
            )
        return self._given(n, free, given, values)

    @abstractmethod
    def transform(self, uniforms: Floats, order: Ints) -> Floats:
        """Map uniforms (..., n, d) through the conditional distributions taken in `order` (..., d).

        Input i is the quantile `uniforms[..., i]` of its law given the inputs before it.

        Parameters
        ----------
        uniforms : array of shape (..., n, d)
            Numbers strictly between 0 and 1.
        order : array of shape (..., d)
            The positions of all the inputs, counted from 0.

        Returns
        -------
        ndarray of shape (..., n, d)

        References
        ----------
        M. Rosenblatt, "Remarks on a multivariate transformation", Annals of Mathematical
        Statistics 23(3), 1952.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> ps.Gaussian([1, 2], np.eye(2)).transform(np.full((1, 2), 0.5), [1, 0])
        array([[1., 2.]])
        """

    @abstractmethod
    def _given(self, n: int, free: Ints, given: Ints, values: Floats) -> Floats:
        """`Xset`, for checked arguments."""

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        return self.transform(open_uniforms(rng, (n, self.d)), np.arange(self.d))


def open_uniforms(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Uniforms that are never 0, whose quantile may be infinite."""
    return np.maximum(rng.random(shape), 2.0**-54)
