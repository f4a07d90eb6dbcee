"""`shapley_effects_from_data`: the study starts from a sample."""

from collections.abc import Iterable
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from ... import arguments
from ...distributions.protocol import CheckedInputs, InputsLike
from ...errors import warn
from ...validation import diagnostics, sampling
from ...validation.columns import as_frame as frame_of
from ...validation.events import read_event
from ...validation.groups import GroupsLike, read_groups
from ...validation.models import ModelLike, read_model
from ...validation.running import Workers
from ...validation.sampling import Missing, WeightsType
from ...validation.table import read_table
from ..emulator.regressors import SurrogateLike, read_surrogate
from ..provenance import recorded
from ..result import ShapleyResult
from .estimator import SampleEstimator, SampleOptions
from .neighbours import SampleAggregation, TermName
from .regression import Regression
from .study import SampleStudy, Tools
from .variants import VARIANTS, VariantName, choose_variant

_SPELT = {"missing": 'missing="keep"', "serial": "serial=True"}


@recorded("ps.shapley_effects_from_data")
def shapley_effects_from_data(
    X: Any,
    y: Any = None,
    model: ModelLike | None = None,
    *,
    variant: VariantName | None = None,
    inputs: InputsLike | None = None,
    groups: GroupsLike | None = None,
    categorical: Iterable[str | int] | str | int | None = None,
    noise: bool = False,
    above: ArrayLike | None = None,
    below: ArrayLike | None = None,
    weights: Any = None,
    weights_type: WeightsType = "sampling",
    clusters: Any = None,
    serial: bool = False,
    missing: Missing = "raise",
    surrogate: SurrogateLike = None,
    estimator: TermName | VariantName | None = None,
    aggregation: SampleAggregation | None = None,
    budget: float | None = None,
    n_neighbors: int | None = None,
    scale: bool = True,
    confidence: float = 0.95,
    rng: arguments.Seed = None,
    loop: bool = False,
    as_frame: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ShapleyResult:
    """Shapley effects and Sobol' indices from a sample.

    By default, each conditional variance is the mean squared residual of a regression of y on a
    subset of the columns. A balanced full factorial is a whole population and no sample, so its
    effects are computed exactly.

    Parameters
    ----------
    X : array or data frame of shape (N, d)
        Dates, times and durations count as numbers.
    y : array or data frame of shape (N,) or (N, outputs), optional
        If it is None, `model` is run on `X`.
    model : function, or fitted object with `predict`, optional
        Needed for "mix". It gets an array if `X` is one, and otherwise a pandas DataFrame.
    variant : {"regression", "emulator", "knn", "mix"}, optional
        If it is not given, `inputs` chooses "emulator"; else `estimator`, `aggregation`, `budget`,
        `n_neighbors` or `scale=False` chooses "knn"; and else it is "regression". "knn" takes the
        outputs of each row's nearest neighbours. "mix" runs the model at points that join a row's
        frozen columns to a neighbour's other columns. Both have a bias that their intervals do not
        cover, and that grows with the number of inputs.
    inputs : Gaussian, Independent, GaussianCopula, or an object of your own, optional
        The distribution from which the rows were drawn. Knowing it makes the effects far more
        accurate: they are then those of an emulator fitted to the rows.
    groups : dict, optional
        Columns that count as one player, such as ``{"soil": ["clay", "sand"]}``.
    categorical : names, or positions from 0, optional
        Columns to treat as labels, beside those with a text, boolean or categorical dtype.
    noise : bool
        Whether y is more than a function of X. The effects then share `result.explained`.
    above, below : number, or one for each output, optional
        The effects are then those of the event y > `above`, y < `below`, or both, and
        `result.probability` is its probability. The regression needs some tens of rows in the
        event; with `inputs`, none are needed.
    weights : array, Series, or the name of a column of X, optional
        How much each row counts. A column that is named here or in `clusters` is no input. The
        neighbours take none of the options from here to `serial`.
    weights_type : {"sampling", "frequency"}
        Sampling weights say how much of a population each row stands for, on any scale. Frequency
        weights are counts: the result is that of the table with its rows written out.
    clusters : array, Series, or the name of a column or index level of X, optional
        A label for each row, such as its site or its person. Rows of one label may be alike, and
        may stand in any order.
    serial : bool
        Whether the rows are in time order, so that near ones may be alike.
    missing : {"raise", "keep", "drop"}
        "drop" leaves out each row with a missing cell. "keep" leaves out only those that lack an
        output, and counts a missing cell of X as a value of its own. A given y is then more than a
        function of X, so `noise` is set. `model` gets the rows as they are. With `inputs`, which
        draws no missing cells, "keep" is "drop".
    surrogate : scikit-learn regressor, optional
        With `inputs`, your own regressor in place of the emulator's learners.
    estimator : {"double_mc", "pick_freeze"}, optional
        For neighbours. By default "double_mc", the more accurate. A variant's name chooses it.
    aggregation : {"subset", "permutation"}, optional
        For neighbours. By default subsets, if the budget covers them well.
    budget : int, optional
        For neighbours, the most outputs to use: each query takes one for each neighbour. For "mix"
        they are model runs, 2,000 for each input by default. For "knn" the default is every row
        for every subset, up to 33 million queries, and beyond that 100,000 queries.
    n_neighbors : int, optional
        For "double_mc", 3 by default; "pick_freeze" takes 2. Ties are broken at random.
    scale : bool
        For neighbours, whether to divide the numeric columns by their standard deviations. Two
        different labels lie at distance 1.
    confidence, rng, loop, as_frame, batch_size, progress
        As in `shapley_effects`.
    n_jobs : int, optional
        joblib's workers for the fits, the searches and the model. They change no result. By
        default, fits and searches use every core.

    Returns
    -------
    ShapleyResult

    References
    ----------
    B. Broto, F. Bachoc and M. Depecker, "Variance reduction for estimation of Shapley effects and
    adaptation to unknown input distribution", SIAM/ASA J. Uncertainty Quantification 8(2), 2020.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> X = np.random.default_rng(1).normal(size=(5000, 2))
    >>> result = ps.shapley_effects_from_data(X, X[:, 0] + 2 * X[:, 1], rng=1)
    >>> result.effects.round(1).tolist()
    [0.2, 0.8]
    """
    checked = None if inputs is None else CheckedInputs(inputs)
    given = {"weights": weights, "clusters": clusters}
    weights, clusters = (sampling.named_column(X, value, name) for name, value in given.items())
    if taken := [value for value in given.values() if isinstance(value, str)]:
        X, categorical, groups = _without(taken, X, categorical, groups)
    table = read_table(X, categorical, "categorical", as_recorded=True)
    if checked is not None:
        table = table.in_order_of(checked.names, checked.d)
    optional = {
        "inputs": inputs,
        "surrogate": read_surrogate(surrogate),
        "categorical": categorical,
        "estimator": estimator,
        "aggregation": aggregation,
        "budget": budget,
        "n_neighbors": n_neighbors,
        "scale": None if arguments.flag(scale, "scale") else False,
        "weights": weights,
        "clusters": clusters,
        "serial": arguments.flag(serial, "serial") or None,
        "missing": arguments.choice(missing, "missing", get_args(Missing)) == "keep" or None,
    }
    named = [name for name, value in optional.items() if value is not None]
    # No distribution draws labels, so if they are declared, it is `inputs` that has no effect.
    labels = categorical is not None and table.of_kind("text", "factor").any()
    chosen = choose_variant(variant, estimator, [x for x in named if x != "inputs" or not labels])
    runner = read_model(model, table.names, loop, as_frame=as_frame)
    if runner is None and (chosen.runs_model or y is None):
        raise TypeError('model is needed when y is None, and for variant="mix". Pass one.')
    if estimator == chosen.name:
        named.remove("estimator")
        estimator = None
    _warn_of_idle_options(chosen, named)
    if y is not None and not chosen.runs_model:
        _warn_of_idle_model(model=model, loop=loop, as_frame=as_frame, batch_size=batch_size)

    kind = arguments.choice(weights_type, "weights_type", get_args(WeightsType))
    weights, clusters = (
        sampling.read_weights(weights, kind, table),
        sampling.read_clusters(clusters, table),
    )
    counted = np.ones(len(table.values), bool) if weights is None else weights > 0
    missing = "drop" if missing == "keep" and chosen.name == "emulator" else missing
    if not (kept := sampling.complete_rows(table, y, missing, counted)).all():
        table, y = table.rows(kept), sampling.rows_of(y, kept)
    hidden = y is not None and bool(np.isnan(table.values).any())

    declared = arguments.positions(categorical, "categorical", table.names)
    options = SampleOptions(
        variant=chosen.name,
        estimator=estimator,
        aggregation=aggregation,
        budget=None if budget is None else arguments.count(budget, "budget"),
        n_neighbors=None if n_neighbors is None else arguments.count(n_neighbors, "n_neighbors", 2),
        scale=bool(scale),
        categorical=[table.names[j] for j in declared],
        groups=read_groups(groups, table.names).groups,
        noise=arguments.flag(noise, "noise") or hidden,
        confidence=arguments.number(confidence, "confidence", 0, 1),
        spent=len(table.values) if y is None else 0,
        weights=None if weights is None else weights[kept],
        weights_type=kind,
        clusters=None if clusters is None else clusters[kept],
        serial=bool(serial),
        event=read_event(above, below),
        dropped=int(counted.sum() - kept.sum()),
    )
    size = None if batch_size is None else arguments.count(batch_size, "batch_size")
    workers = Workers(arguments.workers(n_jobs, "n_jobs"), progress)
    tools = Tools(runner, checked, optional["surrogate"], size, workers)
    study = SampleStudy(table, options, arguments.generator(rng), tools)
    if categorical is not None:
        distinct = diagnostics.distinct_counts(table)
        diagnostics.warn_of_listed_columns(table, distinct, categorical, "categorical")
    return study.result(study.run_model(None, table.points()) if y is None else y)


def _without(
    taken: list[str], X: Any, categorical: Any, groups: GroupsLike | None
) -> tuple[Any, Any, GroupsLike]:
    """X without the columns `taken`. Positions count in X as it came, so they become names."""
    frame = frame_of(X, "X")
    names = arguments.labels(frame.columns, "X", frame.shape[1])
    labels = [names[j] for j in arguments.positions(categorical, "categorical", names)]
    labels = [name for name in labels if name not in taken]
    inputs = frame.drop(columns=taken, errors="ignore")
    return inputs, labels or None, read_groups(groups, names).groups


def _warn_of_idle_options(variant: SampleEstimator, named: list[str]) -> None:
    for name in named:
        if name not in variant.takes and name in Regression.takes:
            raise ValueError(
                f'variant="{variant.name}" cannot use {_SPELT.get(name, name)}. Leave out variant '
                "and the neighbours' options, to get the regression, which can."
            )
        if name not in variant.takes:
            others = [f'"{other.name}"' for other in VARIANTS.values() if name in other.takes]
            warn(
                f'{name} has no effect on variant="{variant.name}". Leave it out, or choose the '
                f"variant {' or '.join(others)}."
            )


def _warn_of_idle_model(**given: Any) -> None:
    if idle := [name for name, value in given.items() if value is not None and value is not False]:
        warn(
            f"{' and '.join(idle)} {'has' if len(idle) == 1 else 'have'} no effect here: y is "
            'given, so no model is run. Pass y=None to run the model on X, or variant="mix" to run '
            "it at new points."
        )
