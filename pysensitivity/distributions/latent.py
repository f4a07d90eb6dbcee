"""R's samplers, one call at a time or in batches, for inputs that come from latent variables."""

from abc import abstractmethod

import numpy as np

from ..core.aggregation import by_input
from ..core.types import Floats, Ints
from .base import ConditionalDistribution


class LatentDistribution(ConditionalDistribution):
    """Inputs that are increasing functions of *latent* variables, which are simple to condition."""

    _normal_draws = False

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

    def _given(self, n: int, free: Ints, given: Ints, values: Floats) -> Floats:
        draws = self._draws(n * len(free))[None, None]
        latent = self._latent(draws, free[None], given[None], self._hide(values, given)[None, None])
        return self._reveal(latent[0, 0], free)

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


class SequentialDistribution(LatentDistribution):
    """Latent variables that are drawn one at a time, each from a uniform, given those before."""

    @abstractmethod
    def _in_turn(self, uniforms: Floats, order: Ints, known: Floats) -> Floats:
        """The latent values (..., n, k) of the last k inputs of `order` (..., g + k).

        They are the quantiles `uniforms`, given the `known` values (..., n, g) of the first g.
        """

    def transform(self, uniforms: Floats, order: Ints) -> Floats:
        order = np.broadcast_to(order, (*np.shape(uniforms)[:-2], self.d))
        ordered = np.take_along_axis(np.asarray(uniforms), order[..., None, :], axis=-1)
        latent = self._in_turn(ordered, order, ordered[..., :0])
        latent = np.take_along_axis(latent, np.argsort(order)[..., None, :], axis=-1)
        return self._reveal(latent, np.arange(self.d))

    def _latent(self, draws: Floats, free: Ints, given: Ints, values: Floats) -> Floats:
        uniforms = draws.reshape(*draws.shape[:2], -1, free.shape[1])
        return self._in_turn(uniforms, np.hstack([given, free])[:, None], values[:, :, None])
