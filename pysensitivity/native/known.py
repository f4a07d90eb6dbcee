"""`shapley_effects` and `shapley_design`: the distribution of the inputs is known."""

from typing import Any

from .. import arguments
from ..core.elements import standardise
from ..core.subsets import optimal_accuracies
from ..core.types import Floats
from ..distributions.base import Distribution
from ..distributions.protocol import Sampler
from ..errors import ModelError, warn
from ..inputs.limits import amount, check_memory
from ..inputs.models import batch_rows, fitted_names, in_batches, read_model, run_model
from ..inputs.outputs import Outputs, refuse_constant
from .design import ShapleyDesign, check_points
from .method import RUNS_PER_INPUT, Method, affords_subsets, even_split
from .plan import Plan, make_plan
from .result import ShapleyResult
from .surrogate import FREE_RUNS, read_surrogate

_ESTIMATORS = ("coupled", "double_mc", "pick_freeze")
_AGGREGATIONS = ("subset", "permutation", "exact_permutation")
_PILOT_SHARE = 0.15


def shapley_effects(
    model: Any,
    inputs: Any,
    *,
    budget: float | None = None,
    estimator: str | None = None,
    aggregation: str | None = None,
    surrogate: Any = False,
    allocation: Any = "heuristic",
    n_inner: int = 3,
    confidence: float = 0.95,
    rng: Any = None,
    loop: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ShapleyResult:
    """Shapley effects and Sobol' indices of a model whose inputs have a known distribution.

    The effect of input i is the mean, over all orders of the inputs, of what i adds to
    Var(E[Y | X_u]) / Var(Y) when it joins the inputs u before it.

    Parameters
    ----------
    model : function, or fitted object with `predict`
        It maps points (n, d) to outputs (n,) or (n, outputs), and is called on batches.
    inputs : Gaussian, Independent, GaussianCopula, or an object of your own
    budget : int, optional
        The most model runs to spend, all told; 2,000 for each input by default.
    estimator : {"coupled", "double_mc", "pick_freeze"}, optional
        By default "coupled", the most accurate, if the inputs and the aggregation allow it.
    aggregation : {"subset", "permutation", "exact_permutation"}, optional
        "coupled" follows permutations. The others use subsets if the budget covers them well.
    surrogate : bool or scikit-learn regressor
        Fit this to the runs and use it as a control variate. It costs computing time but no runs,
        and adds no bias. True is a linear fit plus gradient boosting.
    allocation : "heuristic", "optimal", or an earlier result
        How the subset aggregation shares out the budget: by size alone; by the variances seen in a
        pilot, on 15% of the budget; or by those seen in an earlier subset result.
    n_inner : int
        The points behind each conditional variance of "double_mc".
    confidence : float
        The level of the intervals.
    rng : numpy.random.Generator or int, optional
    loop : bool
        Whether `model` takes one point, shape (d,), at a time.
    batch_size : int, optional
        The most points in one call of the model. By default budget / 128, and at least 16.
    n_jobs : int, optional
        joblib's workers, which share the batches. The result does not depend on them.
    progress : bool, optional
        By default, a long run shows a bar in a terminal or a notebook.

    Returns
    -------
    ShapleyResult

    Raises
    ------
    ModelError
        If the model fails. It keeps the design and the outputs so far.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from scipy import stats
    >>> inputs = ps.Independent([stats.uniform(-np.pi, 2 * np.pi)] * 3)
    >>> result = ps.shapley_effects(ps.ishigami_fun, inputs, budget=50_000, rng=1)
    >>> result.effects.round(1).tolist()
    [0.4, 0.4, 0.1]
    """
    arguments.require("shapley_effects", model=model)
    study = _Study(inputs, budget, estimator, aggregation, surrogate, allocation, n_inner, rng)
    study.check_memory(keep_points=False)
    design = study.design(confidence, fitted_names(model, study.method.p))
    runner = read_model(model, design.names, loop)
    assert runner is not None
    size, n_jobs = batch_rows(batch_size, study.budget), arguments.workers(n_jobs, "n_jobs")

    def run(budget: int, variances: Floats | None, known: Outputs | None) -> Outputs:
        plans = study.plans(budget, variances)
        design.plans += plans
        batches = in_batches(design._blocks(plans), size)
        options: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress, "known": known}
        return run_model(runner, batches, design.cost, design, several=True, **options)

    pilot, variances = None, study.variances
    if study.piloted:
        try:
            pilot = run(max(study.least, int(_PILOT_SHARE * study.budget)), None, None)
        except ModelError as error:
            error.args = (
                f"{error} That design is only the pilot, of {design.cost:,} runs: pass its result "
                "as allocation to a new call, with the rest of the budget.",
            )
            raise
        refuse_constant(pilot, "The model's output", design)
        variances = design._term_variances(standardise(pilot.values)[0])
    return design._finish(run(study.budget - design.cost, variances, pilot), progress)


def shapley_design(
    inputs: Any,
    *,
    budget: float | None = None,
    estimator: str | None = None,
    aggregation: str | None = None,
    surrogate: Any = False,
    allocation: Any = "heuristic",
    n_inner: int = 3,
    confidence: float = 0.95,
    rng: Any = None,
) -> ShapleyDesign:
    """The points at which `shapley_effects` would run the model, for a simulator of your own.

    Run it on `design.X`, then `design.tell(y)` gives what `shapley_effects` gives with the same
    arguments. A pilot needs outputs, so for the optimal allocation pass the result of a small
    first design as `allocation`.

    Returns
    -------
    ShapleyDesign

    Examples
    --------
    >>> import pysensitivity as ps
    >>> design = ps.shapley_design(ps.Gaussian([0, 0], [[1, 0], [0, 4]]), budget=30_000, rng=1)
    >>> y = design.X.sum(axis=1)
    >>> design.tell(y).effects.round(1).tolist()
    [0.2, 0.8]
    """
    study = _Study(inputs, budget, estimator, aggregation, surrogate, allocation, n_inner, rng)
    if study.piloted:
        raise ValueError(
            'allocation="optimal" needs the outputs of a pilot. Make a small design with '
            'aggregation="subset", tell it its outputs, and pass that result as allocation.'
        )
    study.check_memory(keep_points=True)
    design = study.design(confidence, None)
    design.plans += study.plans(study.budget, study.variances)
    design.points = design.X
    return design


class _Study:
    """The checked arguments that the two functions share."""

    def __init__(
        self,
        inputs: Any,
        budget: Any,
        estimator: Any,
        aggregation: Any,
        surrogate: Any,
        allocation: Any,
        n_inner: Any,
        rng: Any,
    ) -> None:
        self.sampler, self.regressor = Sampler(inputs), read_surrogate(surrogate)
        p, self.halves = self.sampler.d, 1 if self.regressor is None else 2
        self.budget = RUNS_PER_INPUT * p if budget is None else arguments.count(budget, "budget")
        self.piloted, self.variances = _read_allocation(allocation, p)
        if self.piloted or self.variances is not None:
            if aggregation not in (None, "subset") or estimator == "coupled":
                raise ValueError(
                    'allocation applies to aggregation="subset" alone, with "double_mc" or '
                    '"pick_freeze". Leave it out, or choose those.'
                )
            aggregation = "subset"
        runs = self.budget // self.halves
        self.method = _choose_method(self.sampler, estimator, aggregation, n_inner, runs)
        self.least = self.halves * self.method.least_units * self.method.unit_runs
        self.method.check_subsets()
        self.method.check_budget(self.budget, self.least * (1 + self.piloted))
        self.rng = arguments.generator(rng)

    def check_memory(self, keep_points: bool) -> None:
        runs, remedy = self.budget, "Lower budget."
        if keep_points or self.regressor is not None:
            check_points(self.halves * runs, self.method.p)
        if self.regressor is not None:
            runs, remedy = FREE_RUNS * runs, "Lower budget, or leave out the surrogate."
        check_memory(16 * runs, f"The outputs for budget={amount(self.budget)}", remedy)

    def plans(self, budget: int, variances: Floats | None) -> list[Plan]:
        """One plan, or two halves for a surrogate."""
        method = self.method
        shares = None if variances is None else optimal_accuracies(variances, method.p)
        step = method.unit_runs * method.sweep
        parts = even_split(budget // step, self.halves)
        return [make_plan(method, part * step, self.rng, shares) for part in parts]

    def design(self, confidence: Any, fallback_names: list[str] | None) -> ShapleyDesign:
        """A design with no plan yet."""
        inputs, own = self.sampler.inputs, self.sampler.names
        names = arguments.labels(fallback_names if own is None else own, "inputs.names", inputs.d)
        kind = None if self.regressor is None else "default" if self.regressor is True else "custom"
        described = inputs.describe() if kind and isinstance(inputs, Distribution) else None
        return ShapleyDesign(
            plans=[],
            names=names,
            confidence=arguments.number(confidence, "confidence", 0, 1),
            surrogate=kind,
            distribution=described and {**described, "names": own},
            sampler=self.sampler,
            regressor=self.regressor,
        )


def _choose_method(
    sampler: Sampler, estimator: Any, aggregation: Any, n_inner: Any, runs: int
) -> Method:
    if estimator is None:
        estimator = "coupled" if sampler.transforms and aggregation != "subset" else "double_mc"
    n_inner = arguments.count(n_inner, "n_inner", 2)
    group = n_inner if arguments.choice(estimator, "estimator", _ESTIMATORS) == "double_mc" else 2
    if n_inner != 3 and estimator != "double_mc":
        warn(f'n_inner has no effect on estimator="{estimator}". Add estimator="double_mc".')
    if aggregation is None:
        subsets = estimator != "coupled" and affords_subsets(sampler.d, runs // group)
        aggregation = "subset" if subsets else "permutation"
    arguments.choice(aggregation, "aggregation", _AGGREGATIONS)
    if estimator == "coupled" and aggregation == "subset":
        raise ValueError(
            'estimator="coupled" works along orders of the inputs. Use aggregation="permutation" '
            'or "exact_permutation", or estimator="double_mc".'
        )
    if estimator == "coupled" and not sampler.transforms:
        raise ValueError(
            'estimator="coupled" needs inputs with a method transform(uniforms, order). Add one, '
            'or use estimator="double_mc".'
        )
    return Method(estimator, aggregation, sampler.d, group)


def _read_allocation(allocation: Any, p: int) -> tuple[bool, Floats | None]:
    """Whether to run a pilot, and the variances of an earlier one."""
    if not isinstance(allocation, ShapleyResult):
        word = arguments.choice(allocation, "allocation", ("heuristic", "optimal"))
        return word == "optimal", None
    if allocation.term_variances is None or len(allocation.names) != p:
        raise ValueError(
            f"allocation must be a result for these {p} inputs, from shapley_effects or "
            'shapley_design with aggregation="subset".'
        )
    return False, allocation.term_variances
