"""Any input distribution, ready-made or a user's own, as the Python interface draws from it."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..core.subsets import group_equal_rows
from ..core.types import Bools, Floats, Ints
from .base import ConditionalDistribution, Distribution, open_uniforms
from .saving import describe


class TransformInputs(Protocol):
    """A distribution that maps uniforms to points. Every estimator can use it."""

    @property
    def d(self) -> int:
        """The number of inputs."""

    def transform(self, uniforms: Floats, order: Ints, /) -> ArrayLike:
        """Points (n, d). Input `order[k]` is a quantile of its law given the inputs `order[:k]`."""


class ConditionalInputs(Protocol):
    """A distribution that draws points, and some inputs given the others."""

    @property
    def d(self) -> int:
        """The number of inputs."""

    def sample(self, n: int, rng: np.random.Generator, /) -> ArrayLike:
        """Points (n, d)."""

    def sample_conditional(
        self, free: Ints, given: Ints, values: Floats, rng: np.random.Generator, /
    ) -> ArrayLike:
        """For each row of `values`, which holds the inputs `given`, a draw of the inputs `free`."""


InputsLike = TransformInputs | ConditionalInputs


class CheckedInputs:
    """Checks an object against the protocols above, and checks what it returns.

    `names` replaces the object's own names of the inputs.
    """

    def __init__(self, inputs: Any, names: list[str] | None = None) -> None:
        self.inputs = inputs
        self.transforms = callable(getattr(inputs, "transform", None))
        self._conditions = all(hasattr(inputs, name) for name in ("sample", "sample_conditional"))
        if not hasattr(inputs, "d") or not (self.transforms or self._conditions):
            raise TypeError(
                "inputs must be a Gaussian, an Independent or a GaussianCopula, or have the "
                "attribute d and either sample(n, rng) and sample_conditional(free, given, values, "
                f"rng), or transform(uniforms, order); got a {type(inputs).__name__}. Wrap a list "
                "of marginals in ps.Independent; for a sample, use shapley_effects_from_data."
            )
        self.d = arguments.count(inputs.d, "inputs.d, the number of inputs,", 2)
        self.names: list[str] | None = getattr(inputs, "names", None) if names is None else names
        if not isinstance(inputs, Distribution):
            self._check_repeatable()

    def labels(self, fallback: list[str] | None) -> list[str]:
        """The names of the inputs: their own, the `fallback`, or X1, X2, ..."""
        own = fallback if self.names is None else self.names
        return arguments.labels(own, "inputs.names", self.d)

    def describe(self) -> dict[str, Any] | None:
        """Plain data from which `saving.rebuild` makes the distribution again, if it can."""
        described = describe(self.inputs)
        return described and {**described, "names": self.names}

    def _check_repeatable(self) -> None:
        """A design is drawn again when it is needed again, so a seed must fix it."""
        order = np.arange(self.d)[None]
        draws = [self.sharing(order[None] == 0, order, 2, np.random.default_rng(0)) for _ in "12"]
        if not np.array_equal(draws[0], draws[1]):
            raise ValueError(
                "inputs gave different points from the same seed. Take all its randomness from "
                "the rng that it is passed, and not from np.random or a generator of its own."
            )

    def transform(self, uniforms: Floats, orders: Ints) -> Floats:
        """Points (m, k, d) from uniforms of that shape, through conditionals in `orders` (m, d)."""
        if isinstance(self.inputs, ConditionalDistribution):
            return self._checked(
                self.inputs.transform(uniforms, orders), uniforms.shape, "transform"
            )
        points = np.empty_like(uniforms)
        for rows in group_equal_rows(orders):
            flat = uniforms[rows].reshape(-1, self.d)
            returned = self.inputs.transform(flat, orders[rows[0]].astype(np.int64))
            points[rows] = self._checked(returned, flat.shape, "transform").reshape(
                len(rows), -1, self.d
            )
        return points

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Points (n, d), from a distribution that has no `transform`."""
        return self._checked(self.inputs.sample(n, rng), (n, self.d), "sample")

    def sharing(self, frozen: Bools, orders: Ints, size: int, rng: np.random.Generator) -> Floats:
        """For each row of `frozen` (m, g, d), `size` points that share those inputs.

        Each of the m `orders` starts with the inputs that are frozen in any of its g rows.
        """
        m, g, d = frozen.shape
        if not self._conditions:
            uniforms = open_uniforms(rng, (m, g, size, d))
            uniforms = np.where(frozen[:, :, None], uniforms[:, :, :1], uniforms)
            return self.transform(uniforms.reshape(m, -1, d), orders).reshape(m, g, size, d)
        frozen = frozen.reshape(-1, d)
        first = self.sample(m * g, rng)
        points = first[:, None].repeat(size, axis=1)
        for rows in group_equal_rows(frozen):
            free, given = np.flatnonzero(~frozen[rows[0]]), np.flatnonzero(frozen[rows[0]])
            values = first[np.ix_(rows, given)].repeat(size - 1, axis=0)
            returned = self.inputs.sample_conditional(free.copy(), given, values, rng)
            drawn = self._checked(returned, (len(values), len(free)), "sample_conditional")
            points[np.ix_(rows, np.arange(1, size), free)] = drawn.reshape(len(rows), size - 1, -1)
        return points.reshape(m, g, size, d)

    @staticmethod
    def _checked(returned: Any, shape: tuple[int, ...], method: str) -> Floats:
        points = arguments.numbers(returned, f"What inputs.{method} returned")
        if points.shape != shape:
            raise ValueError(
                f"inputs.{method} must return shape {shape}, one row for each point; it returned "
                f"shape {points.shape}."
            )
        return points
