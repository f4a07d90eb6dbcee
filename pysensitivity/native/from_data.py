"""`shapley_effects_from_data`: only a sample of the inputs is known."""

from typing import Any

from .. import arguments
from ..inputs import diagnostics
from ..inputs.limits import amount, check_memory
from ..inputs.models import batch_rows, read_model
from ..inputs.table import read_table
from .analysis import SampleAnalysis
from .method import LEAST_TERMS, RUNS_PER_INPUT, Method, affords_subsets
from .result import ShapleyResult

_ALL_QUERIES_UP_TO = 1 << 25
_SOME_QUERIES = 100_000


def shapley_effects_from_data(
    X: Any,
    y: Any = None,
    model: Any = None,
    *,
    variant: str = "knn",
    estimator: str | None = None,
    aggregation: str | None = None,
    budget: float | None = None,
    n_neighbors: int = 3,
    categorical: Any = None,
    scale: bool = True,
    noise: bool = False,
    confidence: float = 0.95,
    rng: Any = None,
    loop: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ShapleyResult:
    """Shapley effects and Sobol' indices from a sample, by nearest neighbours.

    The intervals cover sampling error. They do not cover the bias that comes from neighbours lying
    apart, which pulls the effects towards each other, and grows with the number of inputs.

    A full factorial of categorical columns is no sample. Unless you choose a method, its effects
    are computed exactly, by enumeration.

    Parameters
    ----------
    X : array or data frame of shape (N, p)
    y : array of shape (N,) or (N, outputs), optional
        If it is None, `model` is run on `X`, within the budget.
    model : function, or fitted object with `predict`, optional
        Needed for "mix". It gets an array if `X` is one, and otherwise a pandas DataFrame.
    variant : {"knn", "mix"}
        "knn" takes the neighbours' own outputs. "mix" runs the model at points that join a query's
        frozen columns to a neighbour's other columns.
    estimator : {"double_mc", "pick_freeze"}, optional
        By default "double_mc", the more accurate.
    aggregation : {"subset", "permutation"}, optional
        By default subsets, if the budget covers them well.
    budget : int, optional
        The most outputs to use: each query takes one for each neighbour. For "mix" they are model
        runs, 2,000 for each input by default. For "knn" the default is every row for every subset,
        up to 33 million queries, and beyond that 100,000 queries.
    n_neighbors : int
        For "double_mc"; "pick_freeze" takes 2. Ties are broken uniformly at random.
    categorical : names, or positions from 0, optional
        Columns to treat as labels, beside those with a text, boolean or categorical dtype. Two
        different labels lie at distance 1.
    scale : bool
        Whether to divide the other columns by their standard deviations.
    noise : bool
        Whether y is more than a function of X. The effects then share `result.explained`.
    confidence, rng, loop, batch_size, progress
        As in `shapley_effects`.
    n_jobs : int, optional
        joblib's workers for the searches and the model. By default searches use every core.

    Returns
    -------
    ShapleyResult

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> X = np.random.default_rng(1).normal(size=(5000, 2))
    >>> result = ps.shapley_effects_from_data(X, X[:, 0] + 2 * X[:, 1], rng=1)
    >>> result.effects.round(1).tolist()
    [0.2, 0.8]
    """
    table = read_table(X, categorical, "categorical")
    n, p = table.values.shape
    declared = table.mask(arguments.positions(categorical, "categorical", table.names))
    mix = arguments.choice(variant, "variant", ("knn", "mix")) == "mix"
    noise, runner = arguments.flag(noise, "noise"), read_model(model, table.names, loop)
    if runner is None and (mix or y is None):
        raise TypeError('model is needed when y is None, and for variant="mix". Pass one.')
    if mix and noise:
        raise ValueError('noise=True needs variant="knn": a model has no noise to measure.')
    exact = estimator is None and aggregation is None and not noise

    estimator = "double_mc" if estimator is None else estimator
    double = arguments.choice(estimator, "estimator", ("double_mc", "pick_freeze")) == "double_mc"
    group = arguments.count(n_neighbors, "n_neighbors", 2) if double else 2
    spent = n if y is None else 0
    if budget is None:
        budget = spent + _default_budget(n, p, group, mix, noise)
    terms = (arguments.count(budget, "budget") - spent) // group
    if aggregation is None:
        every_row = n * (2**p - 2) <= min(terms, _ALL_QUERIES_UP_TO)
        aggregation = "subset" if every_row or affords_subsets(p, terms) else "permutation"
    arguments.choice(aggregation, "aggregation", ("subset", "permutation"))
    method = Method(estimator, aggregation, p, group)
    method.check_subsets()
    elements = (2**p - 2 if aggregation == "subset" else p - 1) + noise
    note = f" With y=None, the model first runs on all {n} rows of X." if spent else ""
    method.check_budget(int(budget), spent + LEAST_TERMS * elements * group, note)
    if aggregation == "subset":
        terms = min(terms, n * elements)
    if mix or aggregation == "permutation":
        each = 24 * p * group if mix else 4 * p + 64
        check_memory(terms * each, f"The queries of budget={amount(int(budget))}", "Lower budget.")

    distinct = diagnostics.distinct_counts(table)
    diagnostics.warn_of_listed_columns(table, distinct, categorical, "categorical")
    analysis = SampleAnalysis(
        table=table,
        distinct=distinct,
        categorical=declared | ~table.of_kind("real"),
        scale=arguments.flag(scale, "scale"),
        method=method,
        variant=variant,
        exact=exact,
        noise=noise,
        terms=terms,
        spent=spent,
        confidence=arguments.number(confidence, "confidence", 0, 1),
        rng=arguments.generator(rng),
        model=runner,
        batch=batch_rows(batch_size, terms * group if mix else n),
        n_jobs=arguments.workers(n_jobs, "n_jobs"),
        progress=progress,
    )
    return analysis.run_model_first() if y is None else analysis.tell(y)


def _default_budget(n: int, p: int, group: int, mix: bool, noise: bool) -> int:
    if mix:
        return RUNS_PER_INPUT * p
    every_row = n * (2**p - 2 + noise)
    return group * (every_row if every_row <= _ALL_QUERIES_UP_TO else _SOME_QUERIES)
