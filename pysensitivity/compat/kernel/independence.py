"""`testHSIC`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import field
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

import numpy as np
import pandas as pd
from scipy.special import gammainc

from ... import arguments
from ...core import hsic
from ...core.kernels import Gram, less_margins, product
from ...core.types import Bools, Floats, Ints
from ...errors import listing, warn
from ...r.stream import current
from ...validation.limits import amount, check_memory
from ...views.curves import plot_table
from ...views.plotting import plot_indices
from ..base.fields import Call, Field, Fields, as_floats
from ..base.printing import format_short_call, format_table
from ..base.result import RResult
from ..objects.r_object import RObject
from .hsic import HsicResult
from .options import Options, checked_by, read_options
from .sample import numbered

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Method = Literal[
    "Asymptotic",
    "Permutation",
    "Seq_Permutation",
    "Gamma",
    "Tot_Permutation",
    "Tot_Seq_Permutation",
    "Tot_Gamma",
]

_BUDGETS = {"Bstart": 200, "Bfinal": 5000, "Bbatch": 100, "Bconv": 200}
_SHUFFLED_AT_ONCE = 1 << 23
_TIED = 1e-10  # A replica that is relatively so near the observed value equals it but for rounding.
_FEWEST_ROWS = 6  # The asymptotic variance is positive from here on.


def _read_sequence(given: Any) -> Options:
    defaults = {"criterion": "screening", "alpha": 0.05, **_BUDGETS, "graph": True}
    seq = read_options(given, "seq_options", defaults)
    arguments.choice(seq["criterion"], "seq_options['criterion']", ["screening", "ranking", "both"])
    seq["alpha"] = arguments.number(seq["alpha"], "seq_options['alpha']", 0, 1)
    seq |= {key: arguments.count(seq[key], f"seq_options[{key!r}]") for key in _BUDGETS}
    span = (
        arguments.count(seq["Bfinal"], "seq_options['Bfinal']", seq["Bstart"] + 1) - seq["Bstart"]
    )
    batch = min(seq["Bbatch"], span)
    whole = seq | {"Bbatch": batch, "Bfinal": seq["Bstart"] + batch * math.ceil(span / batch)}
    if whole != seq:
        warn(
            f"Whole batches must lead from Bstart to Bfinal. As in R, Bbatch is {batch} and Bfinal "
            f"{whole['Bfinal']}."
        )
    return whole


def _as_rows(frame: RObject) -> Floats:
    """R's data frame with a row for each input, and no names for its columns."""
    return as_floats([column.value() for column in frame.contents() or []]).T.copy()


class HsicTestResult(RResult):
    """The p-value `pval` of each input's independence from the output."""

    call: Call
    pval: pd.DataFrame
    prop: list[str]
    family: str | None = None
    param: pd.DataFrame | None = None
    B: int | None = None
    Hperm: Annotated[Floats | None, Field(_as_rows, raw=True)] = None
    seq_options: Annotated[Options | None, checked_by(_read_sequence)] = None
    paths: Annotated[Floats | None, Field(_as_rows, raw=True)] = None
    names: Annotated[list[str], Field(in_r=False)] = field(default_factory=list, repr=False)

    def _finish_reading(self, fields: Fields) -> None:
        self.names = numbered(len(self.pval))

    def comparable(self) -> dict[str, Any]:
        """A p-value is 1 less a probability, so a small one has only the digits of that."""
        fields = super().comparable()
        return fields | {"1 - pval": 1 - fields.pop("pval"), "pval": None}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"P-value": self.pval.set_axis(self.names)}

    def _printed(self) -> str:
        text = f"\n\nP-values:\n{format_table(self.pval)}"
        if self.param is not None:
            text += f"\n\nThe test statistics were assumed to follow {self.family} distributions: "
            text += f"\n{format_table(self.param)}"
        return text

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
        err: float | None = None,
        **par: Any,
    ) -> "Axes":
        """Draw the p-values, with a line at the level `err`: by default "alpha", or else 0.05."""
        level = (self.seq_options or {}).get("alpha", 0.05) if err is None else err
        level = arguments.number(level, "err", 0, 1)
        ax = super().plot(ax, ylim, title, **par)
        ax.axhline(level, color="C3", linestyle="--", linewidth=1)
        return ax

    def _draw(self, tables: dict[str, pd.DataFrame], *options: Any) -> "Axes":
        return plot_indices(tables, "P-value", (0, 1), *options)


class _Null:
    """The statistic of each input as ΣA∘W[s, s], where the shuffle s breaks its link with y."""

    def __init__(self, sensi: HsicResult, total: bool) -> None:
        inputs, L = sensi._grams()
        rows = np.arange(len(sensi.X)) if sensi.weights is None else np.flatnonzero(sensi.weights)
        *self.inputs, self.L = (partial(_on_rows, K, rows) for K in (*inputs, L))
        self.n, self.total, self.unbiased = len(rows), total, sensi.estimator_type == "U-stat"
        self.observed = sensi["TO_num" if total else "HSICXY"]["original"].to_numpy()
        self.tied: set[int] = set()
        self._sums: dict[int, Callable[[Ints], Floats]] = {}

    def matrices(self, i: int) -> tuple[Gram, Gram]:
        if not self.total:
            return hsic.centred(self.inputs[i], self.n, self.unbiased), self.L
        others: list[Gram] = [hsic.centred(self.L, self.n, self.unbiased), *self.inputs]
        moved = others.pop(i + 1)
        return product(others), less_margins(moved, np.full(self.n, 0.5))

    def moments(self, asymptotic: bool) -> Floats:
        """The means and the variances of the V statistics."""
        if self.total:
            pairs = list(map(self.matrices, range(len(self.inputs))))
        else:
            L = hsic.centred(self.L, self.n)
            pairs = [(hsic.centred(K, self.n), L) for K in self.inputs]
        formula = hsic.asymptotic_moments if asymptotic else hsic.exact_moments
        return np.array([formula(*pair, self.n) for pair in pairs]).T

    def _summing(self, i: int) -> Callable[[Ints], Floats]:
        from ...core.shuffled_sums import by_entries, by_factors, low_rank  # It loads numba.

        K, n = self.inputs[i], self.n
        if self.total or (G := low_rank(self.L, n)) is None or (F := low_rank(K, n)) is None:
            return partial(by_entries, *self.matrices(i), self.unbiased)
        return by_factors(F, hsic.margins(K, n, self.unbiased), G, self.unbiased)

    def replicas(self, i: int, count: int) -> Floats:
        sums = self._sums[i] = self._sums.get(i) or self._summing(i)
        n, step = self.n, max(1, _SHUFFLED_AT_ONCE // self.n)
        sizes = [min(step, count - start) for start in range(0, count, step)]
        found = np.concatenate([sums(current().samples(n, n, size)) for size in sizes])
        return found / (n * (n - 3 if self.unbiased else n))

    def exceeds(self, i: int, replicas: Floats) -> Bools:
        """A tie counts, as the test would otherwise reject too often."""
        gaps, margin = replicas - self.observed[i], _TIED * np.abs(replicas).max()
        if (np.abs(gaps) <= margin).any():
            self.tied.add(i)
        return gaps >= -margin


def _on_rows(K: Gram, rows: Ints, a: Ints, b: Ints) -> Floats:
    return K(rows[a], rows[b])


def _by_gamma_law(null: _Null, asymptotic: bool) -> tuple[Floats, dict[str, Any]]:
    mean, variance = null.moments(asymptotic)
    shape, scale = mean**2 / variance, variance / mean
    param = {"shape": shape, "scale": scale} | ({"position": -mean} if null.unbiased else {})
    pval = 1 - gammainc(shape, np.maximum(null.observed + null.unbiased * mean, 0) / scale)
    family = "Pearson3" if null.unbiased else "Gamma"
    return pval, {"family": family, "param": pd.DataFrame(param, numbered(len(mean)))}


def _by_permutations(null: _Null, B: int) -> tuple[Floats, dict[str, Any]]:
    p = len(null.inputs)
    check_memory(16 * p * B, f"B={amount(B)} permutations", "Lower B.")
    Hperm = np.array([null.replicas(i, B) for i in range(p)])
    return np.mean(list(map(null.exceeds, range(p), Hperm)), axis=1), {"B": B, "Hperm": Hperm}


def _in_sequence(null: _Null, seq: Options) -> tuple[Floats, dict[str, Any]]:
    every = range(len(null.inputs))
    groups = [[i] for i in every] if seq["criterion"] == "screening" else [list(every)]
    paths = [path for inputs in groups for path in _settled_paths(null, inputs, seq)]
    padded = np.full((len(paths), max(map(len, paths))), np.nan)
    for row, path in zip(padded, paths, strict=True):
        row[: len(path)] = path
    return np.array([path[-1] for path in paths]), {"seq_options": seq, "paths": padded}


def _settled_paths(null: _Null, inputs: list[int], seq: Options) -> Floats:
    """The running p-values of some inputs, until their verdicts or their ranks stop changing."""
    hits, count = np.empty((len(inputs), 0)), max(seq["Bstart"], seq["Bconv"])
    while True:
        hits = np.hstack([hits, [null.exceeds(i, null.replicas(i, count)) for i in inputs]])
        paths = hits.cumsum(axis=1) / np.arange(2, hits.shape[1] + 2)
        last, count = paths[:, -seq["Bconv"] :], seq["Bbatch"]
        verdicts = (last <= seq["alpha"]) & (seq["criterion"] != "ranking")
        watched = np.vstack([verdicts, last.argsort(axis=0, kind="stable")])
        if (watched == watched[:, :1]).all() or hits.shape[1] >= seq["Bfinal"]:
            return paths


def testHSIC(
    sensi: HsicResult,
    test_method: Method = "Asymptotic",
    B: float = 3000,
    seq_options: Options | None = None,
) -> HsicTestResult:
    """Test whether the output is independent of each input, with R's numbers from R's seed.

    A small p-value says that the input matters.

    Parameters
    ----------
    sensi : HsicResult
        From `sensiHSIC`, with its outputs. With `cond`, the type must be "indicTh".
    test_method : str
        "Asymptotic" takes a gamma law that suits some hundreds of rows. "Gamma" gives that law the
        exact moments at any size, for "V-stat". "Permutation" assumes no law, and
        "Seq_Permutation" stops once its answer is stable. "Tot_Gamma", "Tot_Permutation" and
        "Tot_Seq_Permutation" test the total indices of `anova`.
    B : int
        The shuffles for each input, in a test with a fixed number of them.
    seq_options : dict, optional
        A sequential test draws "Bstart" shuffles (200), then "Bbatch" (100) at a time up to
        "Bfinal" (5,000). It stops when nothing has changed over the last "Bconv" (200): the
        verdicts at the level "alpha" (0.05) if "criterion" is "screening", the order of the inputs
        if it is "ranking", or "both". It plots the running p-values unless "graph" is False.

    Returns
    -------
    HsicTestResult
        With the table `pval`, and by method `family` and `param`, the replicas `Hperm`, or `paths`.

    References
    ----------
    Gretton, Fukumizu, Teo, Song, Schölkopf and Smola (2008). A kernel statistical test of
    independence. Advances in Neural Information Processing Systems 20.

    El Amri and Marrel (2022). Optimized HSIC-based tests for sensitivity analysis: application to
    thermalhydraulic simulation of accidental scenario on nuclear reactor. Quality and Reliability
    Engineering International 38(3).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.matrix(r.runif(150), ncol=3)
    >>> x = ps.sensiHSIC(lambda X: X[:, 0] + 2 * X[:, 1] ** 2 + X[:, 0] * X[:, 2], X)
    >>> ps.testHSIC(x).pval["original"].round(3).tolist()
    [0.0, 0.0, 0.366]
    """
    method = arguments.choice(test_method, "test_method", get_args(Method))
    _check_method(sensi, method)
    null, by_law = _Null(sensi, method.startswith("Tot_")), not method.endswith("Permutation")
    if null.n < _FEWEST_ROWS:
        raise ValueError(
            f"Only {null.n} rows count, too few for a test. Give {_FEWEST_ROWS} or more."
        )
    if by_law:
        pval, fields = _by_gamma_law(null, method == "Asymptotic")
    elif "Seq_" in method:
        pval, fields = _in_sequence(null, _read_sequence(seq_options))
    else:
        pval, fields = _by_permutations(null, arguments.count(B, "B"))
    if null.tied:
        warn(
            f"Some shuffles of {listing(sensi.names[i] for i in sorted(null.tied))} give the "
            "observed statistic again, as the data are discrete. They count towards the p-value "
            "here. In R rounding decides, so its p-value can be lower."
        )
    options = {"test_method": test_method, "B": B, "seq_options": seq_options}
    x = HsicTestResult(
        call=format_short_call(testHSIC, sensi=sensi, **options),
        pval=pd.DataFrame({"original": pval}, numbered(len(pval))),
        prop=[
            "non-" * (method != "Asymptotic") + "asymptotic",
            "non-" * (not by_law) + "parametric",
        ],
        names=sensi.names,
        **fields,
    )
    if x.paths is not None and fields["seq_options"]["graph"]:
        steps = pd.RangeIndex(1, x.paths.shape[1] + 1, name="Permutations")
        plot_table(pd.DataFrame(x.paths.T, steps, x.names), "P-value", None, None, None)
    return x


def _check_method(sensi: Any, method: str) -> None:
    if not isinstance(sensi, HsicResult):
        raise TypeError(f"sensi must come from sensiHSIC; got a {type(sensi).__name__}.")
    if sensi.S is None:
        raise ValueError("sensi has no outputs yet. Run the model on sensi.X, then call tell.")
    if sensi.cond and sensi.cond["type"] != "indicTh":
        raise ValueError('A test needs rows of equal weight. Give cond the type "indicTh".')
    if method.startswith("Tot_") and sensi.TO_num is None:
        raise ValueError(f'{method} needs total indices. Give sensiHSIC anova={{"obj": "TO"}}.')
    if method.endswith("Gamma") and sensi.estimator_type == "U-stat":
        raise ValueError(
            f'{method} needs estimator_type="V-stat". Use that, or another test_method.'
        )
