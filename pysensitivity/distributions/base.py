"""What the ready-made input distributions share: R's samplers, one call at a time or in batches."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..core.aggregation import by_input
from ..core.types import Floats, Ints


class Distribution(ABC):
    """Inputs that are increasing functions of *latent* variables, which are simple to condition.

    Attributes
    ----------
    d : int
        The number of inputs.
    names : list of str or None
        Their names, if they were given any.
    """

    d: int
    names: list[str] | None
    _normal_draws = False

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
        draws = self._draws(n * len(free))[None, None]
        latent = self._latent(draws, free[None], given[None], self._hide(values, given)[None, None])
        return self._reveal(latent[0, 0], free)

    def nested_points(self, orders: Ints, outer: int, inner: int) -> Floats:
        """What `Xset` would give along `orders`: shape (orders, d - 1, outer, inner, d).

        For each order and each j, the inputs after the first j are drawn `outer` times, and for
        each of those draws the first j inputs are drawn `inner` times.
        """
        m, d = orders.shape
        lengths = [(outer * (d - j), outer * inner * j) for j in range(1, d)]
        ends = np.cumsum(lengths)
        draws = np.split(self._draws(m * int(ends[-1])).reshape(m, -1), ends[:-1], axis=1)
        latent = np.empty((m, d - 1, outer, inner, d))
        for j in range(1, d):
            free, given = orders[:, :j], orders[:, j:]
            first, second = draws[2 * j - 2][:, None], draws[2 * j - 1].reshape(m, outer, -1)
            values = self._latent(first, given, given[:, :0], np.empty((m, 1, 0)))[:, 0]
            latent[:, j - 1, :, :, j:] = values[:, :, None]
            latent[:, j - 1, :, :, :j] = self._latent(second, free, given, values)
        ordered = np.moveaxis(by_input(np.moveaxis(latent, -1, 1), orders), 1, -1)
        return self._reveal(ordered, np.arange(d))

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
        uniforms = open_uniforms(arguments.generator(rng), (arguments.count(n, "n"), self.d))
        return self.transform(uniforms, np.arange(self.d))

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
    def describe(self) -> dict[str, Any] | None:
        """The arguments that rebuild this object, as plain data, or None if there are none."""

    def _draws(self, count: int) -> Floats:
        """The next numbers of R's stream, one for each value to draw."""
        from ..r.stream import current  # The Python interface never draws from it.

        return current().normals(count) if self._normal_draws else current().uniforms(count)

    @abstractmethod
    def _latent(self, draws: Floats, free: Ints, given: Ints, values: Floats) -> Floats:
        """Latent values (m, c, n, k) from draws (m, c, n·k), for m pairs of lists and c conditions.

        `free` is (m, k), `given` is (m, g), and their latent `values` are (m, c, g).
        """

    @abstractmethod
    def _reveal(self, latent: Floats, columns: Ints) -> Floats:
        """The inputs `columns`, along the last axis, from their latent values."""

    def _hide(self, values: Floats, columns: Ints) -> Floats:
        """The inverse of `_reveal` for one point, where conditioning needs it."""
        return values

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(arguments.labels(self.names, 'names', self.d))})"


def open_uniforms(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Uniforms that are never 0, whose quantile may be infinite."""
    return np.maximum(rng.random(shape), 2.0**-54)
