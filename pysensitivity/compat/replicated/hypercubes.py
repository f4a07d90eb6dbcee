"""`sobolroalhs` and `sobolroauc`: two Latin hypercubes with the same values in other orders.

A *unit* is a free input, or a group of inputs that are sampled in ascending order.
"""

from collections.abc import Sequence
from itertools import combinations, count
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd

from ... import arguments
from ...core.pick_freeze import Covariance, Resamples
from ...core.replication import partners_by_subset, simplex_cells
from ...core.types import Floats, Ints
from ...errors import ModelError, listing, warn
from ...r.stream import current
from ...validation.limits import amount, check_memory
from ...validation.models import ModelLike
from ...validation.outputs import Outputs
from ..base.bootstrap import read_nboot
from ..base.design import read_r_model
from ..base.fields import Call, Field, Fields, Positions, as_positions
from ..base.printing import format_column, format_short_call
from ..base.samples import check_rows
from ..base.several_outputs import SINGLE, Layout
from ..base.tolerance import read_conf
from ..screening.options import Factors, factor_names, read_factors
from ..sobol.checks import check_skipped, check_together
from ..sobol.design import subsets_of
from ..sobol.result import Tables
from .base import CAPTIONS, HEADINGS, ReplicatedIndices, printed_tables, read_order, subset_labels
from .levels import prime_levels

Units = list[list[int]]
_BYTES_PER_PARTNER = 48


class RoalhsResult(ReplicatedIndices):
    """`S` has the closed indices of single inputs or of pairs, and `V` the variances behind them.

    Each column of `RP` has the partner of each row of the first half of `X` in the second. At order
    2, `OA` is the orthogonal array behind both halves, with levels from 1.
    """

    factors: Factors
    X: Floats
    OA: Annotated[Ints | None, Field(lambda levels: as_positions(levels) + 1)]
    N: int
    p: int
    order: int
    conf: float = 0.95
    tail: bool
    nboot: int
    RP: Positions
    call: Call
    y: Floats | None = None
    V: pd.DataFrame | None = None
    S: pd.DataFrame | None = None

    _several_outputs, _skips_missing = True, True
    _call_fields = "factors N order nboot"

    @classmethod
    def build(cls, call: str, model_args: dict[str, Any], units: Units, **given: Any) -> Self:
        """Check the arguments that are `given`, draw the design, and run any model on it."""
        names, order = factor_names(given["factors"]), read_order(given["order"])
        n, tail = arguments.count(given["N"], "N", 2), arguments.flag(given["tail"], "tail")
        p, D = arguments.count(given["p"], "p"), len(units)
        if order > D:
            raise ValueError("order=2 needs two free inputs or groups, but constraints leaves one.")
        runner, size = read_r_model(given["model"], names, model_args), max(n, D * D * (order - 1))
        check_memory(
            size * (_BYTES_PER_PARTNER * p * D**order // order + 48 * len(names)),
            f"A design of 2 × {amount(size)} runs of {len(names)} inputs",
            "Lower N, or drop inputs.",
        )
        L, subsets = n if order == 1 else prime_levels(n, D, tail), subsets_of(D, order)
        nboot = read_nboot(given["nboot"], L**order, 2 * len(subsets))
        given |= {"N": L**order, "p": p, "order": order, "tail": tail, "nboot": nboot}
        given["conf"], array = read_conf(given["conf"], nboot), None
        if order == 2:  # With q + 1 columns, the last one has the slope "infinity".
            s, r = np.divmod(np.arange(L * L)[:, None], L)
            array = np.where(np.arange(D) < L, (r * np.arange(D) + s) % L, r)
        levels, X = _draw(units, L, array, names)
        OA, RP = None if array is None else array + 1, partners_by_subset(levels, subsets)
        return cls(X=X, OA=OA, RP=RP, call=call, **given).run(runner)

    @property
    def layout(self) -> Layout:
        return SINGLE

    def _shape(self) -> tuple[int, int]:
        return 2, self.N

    def tell(self, y: Any = None, return_var: Any = None, **ignored: Any) -> Self:
        return super().tell(self._by_column(y), return_var, **ignored)

    def _finish_reading(self, fields: Fields) -> None:
        self.y = self._by_column(self.y)
        super()._finish_reading(fields)

    def _by_column(self, y: Any) -> Any:
        """R also holds several outputs one after the other, in a single vector."""
        flat = self.p > 1 and isinstance(y, np.ndarray) and y.shape == (2 * self.N * self.p,)
        return y.reshape(self.p, -1).T if flat else y

    def _estimate_all(self, outputs: Outputs, layout: Layout) -> dict[str, Any]:
        check_rows(self.X, 2 * self.N)
        if (k := outputs.values.shape[1]) != self.p:
            message = (
                f"y has {k} outputs, but p={self.p}. Pass p={k}, or set x.p = {k} and tell it."
            )
            raise ModelError(message, self, outputs.plain(), np.empty(0, np.int64))
        if np.isnan(outputs.values).any():
            check_skipped(outputs, self.N, self)
        check_together(outputs, k, self.N, self)
        y = outputs.values.T.reshape(k, 2, self.N)
        a, b = y[:, 0], y[:, 1, self.RP.T].swapaxes(0, 1)
        covariance, complete = Covariance(a, b), np.where(np.isnan(a).any(axis=0), np.nan, a)

        def formula(rows: Resamples) -> Tables:
            v, V = rows.known_variance(complete).sum(axis=0), covariance(rows).sum(axis=1)
            return {"V": np.vstack([v, V]), "S": V / v}

        return self._bootstrapped(formula, self.N)

    def _row_names(self) -> dict[str, list[str]]:
        names = subset_labels(self.factors, self.order, "X")
        return {"V": ["global", *names], "S": names}

    def _captions(self) -> dict[str, str]:
        return {"S": CAPTIONS[self.order]}

    def _sections(self) -> list[str]:
        missing = 100 * float(np.isnan(self["y"]).reshape(2 * self.N, -1).any(axis=1).mean())
        notes = [f"Percentage of missing values(NA): {format_column([missing])[0]} "] * (
            missing > 0
        )
        return notes + printed_tables(self["V"].iloc[0, 0], {HEADINGS[self.order]: self["S"]})


class RoaucResult(RoalhsResult):
    """As the result of `sobolroalhs`, for the free inputs and then the groups in `constraints`.

    The positions in `constraints` count from 0, but those in the rows' names from 1, as in R.
    """

    constraints: Annotated[Units | None, Field(lambda x: [as_positions(u).tolist() for u in x])]

    def _row_names(self) -> dict[str, list[str]]:
        names = factor_names(self.factors)
        labels = (
            names if isinstance(self.factors, list) else [str(j + 1) for j in range(len(names))]
        )
        units = [
            f"{{{','.join(labels[j] for j in u)}}}" for u in _units(self.constraints, len(names))
        ]
        rows = list(map("".join, combinations(units, self.order)))
        return {"V": ["global", *(f"V{x}" for x in rows)], "S": [f"S{x}" for x in rows]}


def _units(groups: Units | None, d: int) -> Units:
    grouped = {j for group in groups or [] for j in group}
    return [[j] for j in range(d) if j not in grouped] + (groups or [])


def _draw(units: Units, L: int, array: Ints | None, names: list[str]) -> tuple[Ints, Floats]:
    """Each unit's level in each row of both halves, and the points."""
    stream, D, d = current(), len(units), len(names)
    shuffles, jitters = stream.samples(L, L, 2 * D), stream.uniforms(L * d).reshape(d, L)
    # R counts the second shuffles of free inputs from d and not from D, where it has that many.
    free = sum(len(unit) == 1 for unit in units)
    seconds = [j + (d if j < free and d + free <= 2 * D else D) for j in range(D)]
    if array is None and len(set(seconds)) < D:
        shared = [j for u, k in zip(units, seconds, strict=True) if seconds.count(k) > 1 for j in u]
        warn(
            f"The indices of {listing(names[j] for j in shared)} are wrong, as they are in R: at "
            "order=1 its design shuffles free inputs together with groups of two. Draw two samples "
            "that meet the constraints, and call sobol with the groups as order."
        )
    rows = np.broadcast_to(np.arange(L), (D, L)) if array is None else array.T
    levels = np.hstack([np.take_along_axis(x, rows, 1) for x in (shuffles[:D], shuffles[seconds])])
    columns = np.empty((d, levels.shape[1]))
    for unit, level in zip(units, levels, strict=True):
        columns[unit] = _ordered_points(jitters[unit])[:, level]
    return levels.T, columns.T


def _ordered_points(jitters: Floats) -> Floats:
    """L points whose m coordinates ascend, each in a cell of its own: shape (m, L)."""
    m, L = jitters.shape
    if m == 1:
        return (np.arange(1, L + 1) - jitters) / L
    M = next(M for M in count(max(int(L ** (1 / m)), 1)) if M**m >= L)
    check_memory(
        48 * m * M**m, f"The {amount(M**m)} cells of a group of {m}", "Use smaller groups."
    )
    dropped = current().samples(M**m, M**m - L)[0]
    corners, orders = (np.delete(x, dropped, axis=0).T for x in simplex_cells(m, M))
    return (corners + 1 - np.take_along_axis(np.sort(jitters, axis=0)[::-1], orders, axis=0)) / M


def sobolroalhs(
    model: ModelLike | None = None,
    factors: float | Sequence[str] | None = None,
    N: float | None = None,
    p: float = 1,
    order: Literal[1, 2] | None = None,
    tail: bool = True,
    conf: float = 0.95,
    nboot: float = 0,
    **model_args: Any,
) -> RoalhsResult:
    """Closed Sobol' indices of one order from 2N runs, with R's numbers from R's seed.

    The cost does not grow with the number of inputs. They are uniform on [0, 1]: for other laws,
    transform them in the model, or transform the columns of `x.X` before `tell`. Runs whose output
    is NaN are skipped, with a warning.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design, an array, to outputs of shape (runs,) or (runs, p). With None, run `x.X`
        yourself and call `tell(x, y)`.
    factors : int or list of str
        The number of inputs d, or their names.
    N : int
        Half the number of runs. At order 2 it becomes the square of a prime of at least d − 1.
    p : int
        The number of outputs. Their variances are added up.
    order : {1, 2}
        First-order indices, or the closed indices of pairs.
    tail : bool
        Whether an `N` that is no such square goes down to one, and not up.
    conf, nboot, **model_args
        As in `sobol`.

    Returns
    -------
    RoalhsResult
        With the indices `S`, and the design `X`.

    References
    ----------
    Tissot and Prieur (2015), "A randomized orthogonal array-based procedure for the estimation of
    first- and second-order Sobol' indices", Journal of Statistical Computation and Simulation
    85(7).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.r.set_seed(1)
    >>> x = ps.sobolroalhs(ps.sobol_fun, factors=8, N=10_000, order=1)
    >>> x.S["original"].round(1).tolist()[:2]
    [0.7, 0.2]
    """
    arguments.require("sobolroalhs", factors=factors, N=N, order=order)
    given: dict[str, Any] = {"model": model, "factors": read_factors(factors), "N": N, "p": p}
    given |= {"order": order, "tail": tail, "conf": conf, "nboot": nboot}
    units = _units(None, len(factor_names(given["factors"])))
    call = format_short_call(sobolroalhs, **given, **model_args)
    return RoalhsResult.build(call, model_args, units, **given)


def sobolroauc(
    model: ModelLike | None = None,
    factors: float | Sequence[str] | None = None,
    constraints: Sequence[Sequence[int | str]] | None = None,
    N: float | None = None,
    p: float = 1,
    order: Literal[1, 2] | None = None,
    tail: bool = True,
    conf: float = 0.95,
    nboot: float = 0,
    **model_args: Any,
) -> RoaucResult:
    """As `sobolroalhs`, for groups of inputs that must ascend, with R's numbers from R's seed.

    A group counts as one input, which is uniform on its part of the unit cube. With free inputs
    beside groups that all have two members, **R's first-order indices are wrong**. Ours are R's,
    and a warning says so.

    Parameters
    ----------
    model, factors, N, p, order, tail, conf, nboot, **model_args
        As in `sobolroalhs`.
    constraints : list of lists, optional
        Groups with no input in common, by name or by position from 0. [2, 0] means x₃ ≤ x₁.

    Returns
    -------
    RoaucResult
        With the indices `S` of the free inputs and then the groups, and the design `X`.

    References
    ----------
    Gilquin, Prieur and Arnaud (2015), "Replication procedure for grouped Sobol' indices estimation
    in dependent uncertainty spaces", Information and Inference 4(4).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.r.set_seed(1)
    >>> x = ps.sobolroauc(lambda X: X.sum(axis=1), 5, [[0, 1], [2, 3, 4]], N=20_000, order=1)
    >>> x.S["original"].round(1).to_dict()
    {'S{1,2}': 0.4, 'S{3,4,5}': 0.6}
    """
    arguments.require("sobolroauc", factors=factors, N=N, order=order)
    names = factor_names(inputs := read_factors(factors))
    groups = [
        arguments.positions(u, "constraints", names).tolist()
        for u in arguments.as_list(constraints)
    ]
    if any(len(u) < 2 for u in groups) or len(set().union(*groups)) < sum(map(len, groups)):
        raise ValueError(
            "constraints must list groups of 2 inputs or more, with no input in two of them, such "
            f"as [[0, 2], [3, 4]]; got {constraints!r}."
        )
    given: dict[str, Any] = {
        "model": model,
        "factors": inputs,
        "constraints": groups or None,
        "N": N,
    }
    given |= {"p": p, "order": order, "tail": tail, "conf": conf, "nboot": nboot}
    call = format_short_call(sobolroauc, **given, **model_args)
    return RoaucResult.build(call, model_args, _units(groups, len(names)), **given)
