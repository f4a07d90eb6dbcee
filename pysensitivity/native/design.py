"""A design of the Python interface: its points, and the way from their outputs to a result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.elements import standardise
from ..core.types import Floats
from ..distributions.families import rebuild
from ..distributions.protocol import Sampler
from ..errors import ModelError, warn
from ..inputs.limits import amount, check_memory
from ..inputs.outputs import Outputs, design_outputs, refuse_constant
from ..storage import PathLike, Saveable
from .estimates import Estimates, weighted_sum
from .plan import Plan
from .result import ShapleyResult
from .summary import summarise, term_variances
from .surrogate import cross_fitted, read_surrogate


@dataclass(repr=False, eq=False)
class ShapleyDesign(Saveable):
    """The points `X` at which to run a model, whose inputs are `names`. `tell` takes the outputs.

    With a surrogate, `surrogate` is "default" or "custom", and `distribution` describes the inputs
    if they can be rebuilt after loading.
    """

    plans: list[Plan]
    names: list[str]
    confidence: float
    surrogate: str | None
    distribution: dict[str, Any] | None
    points: Floats | None = None
    sampler: Sampler | None = None
    regressor: Any = None

    @property
    def cost(self) -> int:
        """The number of points."""
        return sum(plan.runs for plan in self.plans)

    @property
    def X(self) -> Floats:
        """The points, shape (cost, d). They are read-only, since `tell` and `save` rely on them."""
        if self.points is None:
            check_points(self.cost, len(self.names))
            points, done = np.empty((self.cost, len(self.names))), 0
            for block in self._blocks(self.plans):
                points[done : done + len(block)] = block
                done += len(block)
            self.points = points
        self.points.flags.writeable = False
        return self.points

    def _blocks(self, plans: Sequence[Plan]) -> Iterator[Floats]:
        """The points of some of the plans, drawn afresh a block at a time."""
        assert self.sampler is not None
        for plan in plans:
            yield from plan.points(self.sampler)

    def save(self, path: PathLike) -> None:
        self.points = self.X
        super().save(path)

    def tell(self, y: Any, *, surrogate: Any = None, inputs: Any = None) -> ShapleyResult:
        """The result for one output, or one row of outputs, for each row of `X`.

        The design does not change, so it can be told again. A file holds no code: after loading a
        design with your own regressor or distribution, pass them as `surrogate` and `inputs`.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> design = ps.shapley_design(ps.Gaussian([0, 0], np.eye(2)), budget=3000, rng=1)
        >>> design.tell(design.X.sum(axis=1)).effects.round(1).tolist()
        [0.5, 0.5]
        """
        if self.surrogate is None and (surrogate or inputs) is not None:
            raise ValueError(
                "This design was made without a surrogate, so it has no halves to fit one on. Call "
                "tell(y) alone, or pass surrogate to shapley_design."
            )
        if surrogate is not None:
            self.regressor = read_surrogate(surrogate)
        if inputs is not None:
            self._adopt(Sampler(inputs))
        return self._finish(design_outputs(y, self.cost, self, several=True), None)

    def _adopt(self, sampler: Sampler) -> None:
        """Take a distribution that should be the one from which the points were drawn."""
        if sampler.d != len(self.names):
            raise ValueError(f"inputs has d={sampler.d}, but the design has {len(self.names)}.")
        again = next(self.plans[0].points(sampler))
        if (np.abs(again - self.X[: len(again)]) > 1e-6 * self.X.std(axis=0)).any():
            warn(
                "inputs does not draw the points of this design again, and the effects are wrong "
                "unless it is the same distribution. Pass the one that made the design. If you "
                "did, another version of NumPy or SciPy draws other points, which does no harm."
            )
        self.sampler = sampler

    def _finish(self, outputs: Outputs, progress: bool | None) -> ShapleyResult:
        """The result for checked outputs, which may be overwritten."""
        refuse_constant(outputs, "y", self)
        y, scale = standardise(outputs.values, in_place=self.surrogate is None)
        parts = self._by_plan(y)
        if self.surrogate is None:
            stages = [summarise(*pair) for pair in zip(self.plans, parts, strict=True)]
            estimates = weighted_sum(stages, [plan.runs / self.cost for plan in self.plans])
        else:
            estimates = self._with_surrogate(self._by_plan(self.X), parts, outputs, progress)
        if (estimates.shared[0] <= 0).any():
            warn(
                "The estimated variance of the output is not positive, so the effects mean "
                "nothing. Raise the budget."
            )
        return ShapleyResult(
            self.plans[0].method,
            estimates,
            self.names,
            outputs.names,
            scale,
            self.cost,
            self.confidence,
            surrogate=self.surrogate is not None,
            term_variances=self._term_variances(y),
        )

    def _term_variances(self, y: Floats) -> Floats | None:
        """What the optimal allocation needs to know, from centred outputs."""
        if self.plans[0].orders is not None:
            return None
        each = [term_variances(*pair) for pair in zip(self.plans, self._by_plan(y), strict=True)]
        return np.average(each, axis=0, weights=[plan.runs for plan in self.plans])

    def _by_plan(self, rows: Floats) -> list[Floats]:
        """Points or outputs, cut into those of each plan."""
        return np.split(rows, np.cumsum([plan.runs for plan in self.plans])[:-1])

    def _with_surrogate(
        self, X: list[Floats], y: list[Floats], outputs: Outputs, progress: bool | None
    ) -> Estimates:
        regressor = (
            True if self.regressor is None and self.surrogate == "default" else self.regressor
        )
        sampler = self.sampler
        if sampler is None and self.distribution is not None:
            sampler = Sampler(rebuild(self.distribution))
            sampler.names = self.distribution["names"]
        if regressor is None or sampler is None:
            needed = "surrogate" if regressor is None else "inputs"
            raise ValueError(
                f"This design was saved without its {needed}, because a file holds no code. Pass "
                f"the same again: design.tell(y, {needed}=...)."
            )
        try:
            return cross_fitted(self.plans, X, y, regressor, sampler, progress)
        except Exception as error:
            raise ModelError(
                f"The surrogate failed with {type(error).__name__}: {error}. The model's outputs "
                "are kept: call error.design.tell(error.y, surrogate=...) with another, or True.",
                self,
                outputs.plain(),
                np.empty(0, np.int64),
            ) from error

    def __repr__(self) -> str:
        method = self.plans[0].method
        return (
            f"Design ({method.estimator}, {method.aggregation}) of {self.cost:,} points in "
            f"{method.p} inputs. Run the model on .X, then call .tell(y)."
        )


def check_points(runs: int, p: int) -> None:
    """Refuse a design whose points cannot all be held at once."""
    check_memory(
        8 * runs * (p + 3),
        f"A design of {amount(runs)} points in {p} inputs",
        "Lower budget, or use shapley_effects without a surrogate, which works in batches.",
    )
