"""A design of the Python interface: its points, and the way from their outputs to a result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.elements import Elements
from ...core.quantities import QUANTITIES
from ...core.types import Floats
from ...distributions.protocol import CheckedInputs, InputsLike
from ...distributions.saving import rebuild
from ...errors import warn
from ...storage import Saveable
from ...validation.groups import Grouping, read_groups
from ...validation.limits import amount, check_memory
from ...validation.output_checks import warn_of_empty_intervals
from ...validation.outputs import Centred, Outputs, centre, design_outputs
from ...validation.running import keeping_outputs
from ..emulator.regressors import READY_MADE, SurrogateLike, read_surrogate
from ..result import ShapleyResult
from .estimator import KnownEstimator, Runs
from .estimators import ESTIMATORS
from .monte_carlo import MonteCarlo
from .plan import Plan, stacked
from .surrogate import with_surrogate

_FAILED_SURROGATE = (
    "The surrogate",
    "error.design.tell(error.y, surrogate=...) with another regressor, or with True",
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ShapleyDesign(Saveable):
    """The points at which to run a model. `shapley_design` makes one, and `tell` takes the outputs.

    Attributes
    ----------
    X : ndarray of shape (cost, d)
        The points. They are read-only, since `tell` and `save` rely on them.
    names : list of str
        The names of the columns of `X`.
    cost : int
        The number of points.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> design = ps.shapley_design(ps.Gaussian({"a": 0, "b": 0}, [[1, 0], [0, 4]]), budget=300)
    >>> isinstance(design, ps.ShapleyDesign), design.X.shape, design.names
    (True, (300, 2), ['a', 'b'])
    """

    plans: list[Plan]
    names: list[str]
    groups: dict[str, list[str]]
    confidence: float
    noise: bool
    surrogate: str | None  # The name of a ready-made regressor, or "custom".
    distribution: dict[str, Any] | None  # How to rebuild the inputs after loading, if needed.
    loaded_points: Floats | None = None
    inputs: CheckedInputs | None = None
    regressor: Any = None

    @property
    def cost(self) -> int:
        return sum(plan.runs for plan in self.plans)

    @property
    def advice_on_failed_runs(self) -> str:
        """What a ModelError adds about other ways to go on."""
        return _estimator(self).advice_on_failed_runs

    @cached_property
    def X(self) -> Floats:
        points = self.loaded_points
        if points is None:
            check_points(self.cost, len(self.names))
            points = stacked(point_blocks(self, self.plans), self.cost)
        points.flags.writeable = False
        return points

    def tell(
        self, y: Any, *, surrogate: SurrogateLike = None, inputs: InputsLike | None = None
    ) -> ShapleyResult:
        """The result for the outputs of the points. The design can be told again.

        Parameters
        ----------
        y : array or data frame of shape (cost,) or (cost, outputs)
            The outputs, in the order of the rows of `X`.
        surrogate, inputs : optional
            A file holds no code, so after loading a design that used your own regressor or
            distribution, pass them again.

        Returns
        -------
        ShapleyResult

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> design = ps.shapley_design(ps.Gaussian([0, 0], np.eye(2)), budget=3000, rng=1)
        >>> design.tell(design.X.sum(axis=1)).effects.round(1).tolist()
        [0.5, 0.5]
        """
        if not _refits(self) and (surrogate or inputs) is not None:
            raise ValueError(
                "This design was made without a surrogate, so it has no halves to fit one on. Call "
                "tell(y) alone, or pass surrogate to shapley_design."
            )
        if surrogate is not None:
            self._remember("regressor", read_surrogate(surrogate))
        if inputs is not None:
            self._remember("inputs", self._same_distribution(CheckedInputs(inputs)))
        return finish(self, design_outputs(y, self.cost, self, several=True, noise=self.noise))

    def _remember(self, name: str, code: Any) -> None:
        """Code that a file could not hold need be passed only once. No point or plan changes."""
        object.__setattr__(self, name, code)

    def _same_distribution(self, inputs: CheckedInputs) -> CheckedInputs:
        """Check a distribution that should be the one from which the points were drawn."""
        if inputs.d != len(self.names):
            raise ValueError(f"inputs has d={inputs.d}, but the design has {len(self.names)}.")
        again = next(_estimator(self).points(self.plans[0], inputs, _grouping(self).players))
        if (np.abs(again - self.X[: len(again)]) > 1e-6 * self.X.std(axis=0)).any():
            warn(
                "inputs does not draw the points of this design again, and the effects are wrong "
                "unless it is the same distribution. Pass the one that made the design. If you "
                "did, another version of NumPy or SciPy draws other points, which does no harm."
            )
        return inputs

    def __repr__(self) -> str:
        method = self.plans[0].method
        return (
            f"Design ({method.estimator}, {method.aggregation}) of {self.cost:,} points in "
            f"{len(self.names)} inputs. Run the model on .X, then call .tell(y)."
        )


def _estimator(design: ShapleyDesign) -> KnownEstimator:
    if (name := design.plans[0].method.estimator) not in ESTIMATORS:
        raise ValueError(
            f"This design uses the estimator {name!r}, from a newer pysensitivity. Upgrade "
            "pysensitivity."
        )
    return ESTIMATORS[name]


def _grouping(design: ShapleyDesign) -> Grouping:
    return read_groups(design.groups, design.names)


def _refits(design: ShapleyDesign) -> bool:
    return _estimator(design).emulates or design.surrogate is not None


def point_blocks(design: ShapleyDesign, plans: Sequence[Plan]) -> Iterator[Floats]:
    """The points of some of the plans, drawn afresh a block at a time."""
    assert design.inputs is not None
    for plan in plans:
        yield from _estimator(design).points(plan, design.inputs, _grouping(design).players)


def finish(design: ShapleyDesign, outputs: Outputs, progress: bool | None = None) -> ShapleyResult:
    """The result for checked outputs, which are overwritten. No failure here loses them."""
    estimator, grouping, refits = _estimator(design), _grouping(design), _refits(design)
    inputs, regressor = _code(design) if refits else (None, None)
    with keeping_outputs(design, lambda: outputs):
        centred = centre(outputs, "y", design, in_place=not refits)
    failure = () if regressor is None else _FAILED_SURROGATE
    kept = (lambda: outputs) if refits else (lambda: centred.restored(outputs))
    with keeping_outputs(design, kept, *failure):
        runs = Runs(
            plans=design.plans,
            players=grouping.players,
            centred=centred,
            X=design.X if refits else None,
            inputs=inputs,
            regressor=regressor,
            noise=design.noise,
            progress=progress,
        )
        if regressor is not None and isinstance(estimator, MonteCarlo):
            estimates = with_surrogate(estimator, runs)
        else:
            estimates = estimator.estimates(runs)
        term_variances = estimator.term_variances(design.plans, centred.y)
        _warn_of_estimates(estimates, centred, design, outputs.names)
    return ShapleyResult(
        method=design.plans[0].method,
        estimates=estimates,
        names=grouping.names,
        groups=grouping.groups,
        outputs=outputs.axis(),
        scale=centred.scale,
        cost=design.cost,
        confidence=design.confidence,
        noise=design.noise,
        surrogate=design.surrogate is not None,
        term_variances=term_variances,
    )


def _warn_of_estimates(
    estimates: Elements, centred: Centred, design: ShapleyDesign, names: list[str] | None
) -> None:
    if (estimates.shared[0, centred.varying] <= 0).any():
        warn(
            "The estimated variance of the output is not positive, so the effects mean nothing. "
            "Raise the budget."
        )
    if estimates.fit is None:
        errors = np.linalg.norm(QUANTITIES["effects"].estimate(estimates)[:, 1:], axis=1)
        warn_of_empty_intervals(errors, centred.y, design.plans[0].method.unit_runs, names)


def _code(design: ShapleyDesign) -> tuple[CheckedInputs, Any]:
    """The distribution and the regressor, rebuilt if the design was loaded."""
    inputs, regressor = design.inputs, design.regressor
    if regressor is None and design.surrogate in READY_MADE:
        regressor = design.surrogate
    if inputs is None and design.distribution is not None:
        inputs = CheckedInputs(rebuild(design.distribution), design.distribution["names"])
    lacks_regressor = regressor is None and design.surrogate is not None
    if lacks_regressor or inputs is None:
        needed = "surrogate" if lacks_regressor else "inputs"
        raise ValueError(
            f"This design was saved without its {needed}, because a file holds no code. Pass the "
            f"same again: design.tell(y, {needed}=...)."
        )
    return inputs, regressor


def check_points(runs: int, d: int, copies: int = 1) -> None:
    """Refuse a design whose points cannot all be held at once."""
    check_memory(
        8 * copies * runs * (d + 3),
        f"A design of {amount(runs)} points in {d} inputs",
        "Lower budget, or use shapley_effects without a surrogate, which works in batches.",
    )
