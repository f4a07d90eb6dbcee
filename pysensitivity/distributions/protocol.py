"""Any input distribution, ready-made or a user's own, as the Python interface draws from it."""

import math
from functools import partial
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


class SampledInputs(Protocol):
    """A distribution that only draws points. The emulator can use it."""

    @property
    def d(self) -> int:
        """The number of inputs."""

    def sample(self, n: int, rng: np.random.Generator, /) -> ArrayLike:
        """Points (n, d)."""


InputsLike = TransformInputs | ConditionalInputs | SampledInputs


class CheckedInputs:
    """Checks an object against the protocols above, and checks what it returns.

    `names` replaces the object's own names of the inputs. `name` is given for a block of a larger
    distribution, and is what errors call it.
    """

    def __init__(self, inputs: Any, names: list[str] | None = None, name: str = "inputs") -> None:
        self.inputs, self._name = inputs, name
        self._ready_made = ready_made = isinstance(inputs, Distribution)
        self.transforms = callable(getattr(inputs, "transform", None))
        samples = callable(getattr(inputs, "sample", None))
        if not hasattr(inputs, "d") or not (self.transforms or samples):
            raise TypeError(
                f"{name} must be a distribution such as ps.Gaussian or ps.GaussianCopula, or have "
                "the attribute d and either transform(uniforms, order) or sample(n, rng), with "
                "sample_conditional(free, given, values, rng) if it can; got a "
                f"{type(inputs).__name__}. Wrap a list of marginals in ps.Independent, and a table "
                "of draws or anything else that samples in ps.Sampled. For a table that has its "
                "outputs, use shapley_effects_from_data."
            )
        self._draws_given = samples and hasattr(inputs, "sample_conditional")
        self.conditions: bool = self._draws_given or (
            inputs.conditions if ready_made else self.transforms
        )
        self.transforms &= self.conditions and (not ready_made or inputs.transforms)
        self.rows: float = inputs.rows if ready_made else math.inf
        least = 2 if name == "inputs" else 1
        self.d = arguments.count(inputs.d, f"{name}.d, the number of inputs,", least)
        self.names: list[str] | None = getattr(inputs, "names", None) if names is None else names
        if not ready_made:
            self._check_repeatable()

    def labels(self, fallback: list[str] | None) -> list[str]:
        """The names of the inputs: their own, the `fallback`, or X1, X2, ..."""
        own = fallback if self.names is None else self.names
        return arguments.labels(own, f"{self._name}.names", self.d)

    def describe(self) -> dict[str, Any] | None:
        """Plain data from which `saving.rebuild` makes the distribution again, if it can."""
        described = describe(self.inputs)
        return described and {**described, "names": self.names}

    def _check_repeatable(self) -> None:
        """A design is drawn again when it is needed again, so a seed must fix it."""
        order = np.arange(self.d)[None]
        draw = partial(self.sharing, order[None] == 0, order) if self.conditions else self.sample
        draws = [draw(2, np.random.default_rng(0)) for _ in "12"]
        if not np.array_equal(draws[0], draws[1]):
            raise ValueError(
                f"{self._name} gave different points from the same seed. Take all its randomness "
                "from the rng that it is passed, and not from np.random or a generator of its own."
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
        """Points (n, d)."""
        if self.transforms and not self._draws_given:
            return self.transform(open_uniforms(rng, (1, n, self.d)), np.arange(self.d)[None])[0]
        return self._checked(self.inputs.sample(n, rng), (n, self.d), "sample")

    def pool(self, n: int, rng: np.random.Generator) -> Floats:
        """`n` points, of at most `rows`, that use no row of a table twice."""
        return self.inputs.pool(n, rng) if self._ready_made else self.sample(n, rng)

    def sharing(self, frozen: Bools, orders: Ints, size: int, rng: np.random.Generator) -> Floats:
        """For each row of `frozen` (m, g, d), `size` points that share those inputs.

        Each of the m `orders` starts with the inputs that are frozen in any of its g rows.
        """
        m, g, d = frozen.shape
        if not self._draws_given and not self.transforms:
            return self.inputs.sharing(frozen, orders, size, rng)  # A Joint asks its blocks.
        if not self._draws_given:
            uniforms = open_uniforms(rng, (m, g, size, d))
            uniforms = np.where(frozen[:, :, None], uniforms[:, :, :1], uniforms)
            return self.transform(uniforms.reshape(m, -1, d), orders).reshape(m, g, size, d)
        frozen = frozen.reshape(-1, d)
        first = self.sample(m * g, rng)
        points = first[:, None].repeat(size, axis=1)
        for rows in group_equal_rows(frozen):
            free, given = np.flatnonzero(~frozen[rows[0]]), np.flatnonzero(frozen[rows[0]])
            values = first[np.ix_(rows, given)].repeat(size - 1, axis=0)
            if not len(free):  # A block of a Joint can be frozen whole, or free whole.
                continue
            if len(given):
                returned = self.inputs.sample_conditional(free.copy(), given, values, rng)
            else:
                returned = self.sample(len(values), rng)
            drawn = self._checked(returned, (len(values), len(free)), "sample_conditional")
            points[np.ix_(rows, np.arange(1, size), free)] = drawn.reshape(len(rows), size - 1, -1)
        return points.reshape(m, g, size, d)

    def _checked(self, returned: Any, shape: tuple[int, ...], method: str) -> Floats:
        points = arguments.numbers(returned, f"What {self._name}.{method} returned")
        if points.shape != shape:
            raise ValueError(
                f"{self._name}.{method} must return shape {shape}, one row for each point; it "
                f"returned shape {points.shape}."
            )
        return points
