"""`sobol`, which estimates the interactions of any subsets of the inputs."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.aggregation import interactions
from ...core.pick_freeze import Resamples
from ...core.types import Floats, Ints
from ...validation.models import ModelLike
from ..base.fields import Field, as_count, as_positions
from ..base.printing import format_table
from ..base.samples import input_names
from .design import Subsets, blocks, check_size, read_samples, subsets_of
from .result import SobolDesign, Tables


def _as_order(x: Any) -> Any:
    return [as_positions(u).tolist() for u in x] if isinstance(x, list) else as_count(x)


class SobolResult(SobolDesign):
    """`V` has the closed variances, `D` each subset's own part, and `S` that part's share.

    If `order` is a list of subsets, which count from 0, there is only `V`.
    """

    order: Annotated[int | list[list[int]], Field(_as_order)]
    V: pd.DataFrame | None = None
    D: pd.DataFrame | None = None
    S: pd.DataFrame | None = None

    _needs_centring, _call_fields = True, "order nboot"

    def _subsets(self) -> Subsets:
        if isinstance(self.order, list):
            return [tuple(u) for u in self.order]
        return subsets_of(self.X1.shape[1], *range(1, self.order + 1))

    def blocks(self) -> Ints:
        return blocks("A B_A", self._subsets(), self.X1.shape[1])

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        """Sobol' (1993), on A and each B_u."""
        a, b_u = y[0], y[1:]
        v, closed = rows.variance(a), rows.total(a * b_u) / (rows.n - 1) - rows.mean(a) ** 2
        if isinstance(self.order, list):
            return {"V": np.vstack([v, closed])}
        D = interactions(closed, self._subsets())
        return {"V": np.vstack([v, closed]), "D": D, "S": D / v}

    def _row_names(self) -> dict[str, list[str]]:
        inputs = input_names(self.X1)
        names = ["*".join(inputs[j] for j in u) for u in self._subsets()]
        shares = {} if isinstance(self.order, list) else {"D": names, "S": names}
        return {"V": ["global", *names], **shares}

    def _captions(self) -> dict[str, str]:
        return {"closed": "Closed index"} if isinstance(self.order, list) else {"S": "Sobol' index"}

    def _table(self, key: str, at: tuple[int, ...]) -> pd.DataFrame:
        if key != "closed":
            return super()._table(key, at)
        variances = self["V"][["original"]]
        return variances.iloc[1:] / variances.iloc[0]

    def _sections(self) -> list[str]:
        return [] if self.S is None else [f"Sobol indices\n{format_table(self.S, 'NA')}"]


def sobol(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    order: float | Sequence[Sequence[int | str]] = 1,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> SobolResult:
    """Sobol' indices of single inputs and of their interactions, with R's numbers.

    The cost is n model runs, and n more for each subset. The indices are noisy unless the output's
    mean is near 0, and a warning says when.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It maps the design to one output for each row. With None, run `x.X` yourself and call
        `tell(x, y)`.
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs.
    order : int or list of lists
        The size of the largest subsets, or the subsets themselves, by name or position from 0.
    nboot : int
        The number of bootstrap resamples, which give the bias, errors and intervals; 0 for none.
    conf : float
        The level of the intervals.
    **model_args
        `loop=True` for a model of one point, and keywords for the model.

    Returns
    -------
    SobolResult
        With the closed variances `V`, each subset's own part `D`, its share `S`, and the design
        `X`. For a list of subsets, `D` and `S` are None.

    References
    ----------
    Sobol' (1993), "Sensitivity estimates for nonlinear mathematical models", Mathematical
    Modelling and Computational Experiments 1(4).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobol(ps.ishigami_fun, X1, X2, order=2)
    >>> x.S["original"].round(2).tolist()
    [0.3, 0.48, 0.04, -0.02, 0.2, -0.02]
    """
    samples = read_samples("sobol", X1, X2, in_groups=np.iterable(order))
    chosen, count = _order(order, samples.names)
    check_size(samples, 1 + count, "Lower order, or use fewer rows.")
    return SobolResult.build(model, samples, nboot, conf, model_args, order=chosen)


def _order(order: Any, names: list[str]) -> tuple[int | list[list[int]], int]:
    """The `order` of `sobol`, and the number of subsets that it stands for."""
    if isinstance(order, str) or not np.iterable(order):
        if (size := arguments.count(order, "order")) > len(names):
            raise ValueError(f"order must be from 1 to the {len(names)} inputs; got {order!r}.")
        return size, sum(math.comb(len(names), k + 1) for k in range(size))
    subsets = [arguments.positions(u, "order", names).tolist() for u in order]
    if not subsets or not all(subsets) or len(set(map(tuple, subsets))) < len(subsets):
        raise ValueError(
            f"order must list different subsets of one input or more, such as [[0], [0, 1]]; got "
            f"{order!r}."
        )
    return subsets, len(subsets)
