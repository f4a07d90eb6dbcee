"""`sobolEff` and `sobolSalt`, which pool the mean and the variance of each two blocks."""

import math
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ... import arguments
from ...core.pick_freeze import Resamples
from ...core.types import Floats, Ints
from ...validation.models import ModelLike
from ..base.bootstrap import complement
from ..base.printing import format_column, format_table
from .design import blocks, check_size, read_samples, subsets_of
from .result import SobolDesign, Tables

_DECIMALS = 6


class Pooled(SobolDesign):
    """Indices from the correlation of Janon et al. `V` is the variance, with the divisor n."""

    V: float | None = None
    S: pd.DataFrame | None = None

    def _amended(self, y: Floats, tables: dict[str, Any]) -> dict[str, Any]:
        return tables | {"V": float(np.var(y[0]))}

    def _numbered(self, size: int, joint: str = "") -> list[str]:
        return ["X" + joint.join(str(j + 1) for j in u) for u in subsets_of(self.X1.shape[1], size)]

    def _variance_line(self) -> str:
        return f"Model variance: {format_column([self['V']])[0]} "


class EffResult(Pooled):
    """`S` has the total indices if `order` is 0, and otherwise the closed ones of that order."""

    order: int

    _call_fields, _always_has_intervals = "order nboot", True

    def blocks(self) -> Ints:
        p = self.X1.shape[1]
        return blocks("A B_A" if self.order else "A A_B", subsets_of(p, self.order or 1), p)

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        """The closed index of the inputs that each further block shares with A."""
        return {"S": rows.pooled_correlation(y[0], y[1:])}

    def _row_names(self) -> dict[str, list[str]]:
        return {"S": self._numbered(self.order or 1)}

    def _amended(self, y: Floats, tables: dict[str, Any]) -> dict[str, Any]:
        closed = tables["S"] if self.nboot else _asymptotic_intervals(y, tables["S"], self.conf)
        return super()._amended(y, {"S": closed if self.order else complement(closed)})

    def _captions(self) -> dict[str, str]:
        return {"S": ("Total effect", "Main effect", "Closed index of a pair")[self.order]}

    def _sections(self) -> list[str]:
        return [self._variance_line(), f"\n\nSobol indices\n{format_table(self.S, 'NA')}"]


class SaltResult(Pooled):
    """`S` and `T` have the first-order and total indices, and `S2` those of pairs (scheme B)."""

    scheme: Literal["A", "B"]
    T: pd.DataFrame | None = None
    S2: pd.DataFrame | None = None

    _call_fields = "scheme nboot"

    def blocks(self) -> Ints:
        p = self.X1.shape[1]
        return blocks("A B_A B" if self.scheme == "A" else "A B_A A_B B", subsets_of(p, 1), p)

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        J, a, b = rows.pooled_correlation, y[0], y[-1]
        if self.scheme == "A":
            return {"S": J(a, y[1:-1]), "T": 1 - J(b, y[1:-1])}
        b_i, a_i = np.split(y[1:-1], 2)
        S, T = (J(a, b_i) + J(b, a_i)) / 2, 1 - (J(b, b_i) + J(a, a_i)) / 2
        pairs = [
            (J(b_i[i], a_i[i + 1 :]) + J(a_i[i], b_i[i + 1 :])) / 2 - S[i] - S[i + 1 :]
            for i in range(len(S) - 1)
        ]
        return {"S": S, "T": T, "S2": np.vstack(pairs)}

    def _row_names(self) -> dict[str, list[str]]:
        pairs = {"S2": self._numbered(2, "X")} if self.scheme == "B" else {}
        return {"S": self._numbered(1), "T": self._numbered(1), **pairs}

    def _captions(self) -> dict[str, str]:
        pairs = {"S2": "Second-order index"} if self.scheme == "B" else {}
        return super()._captions() | pairs

    def _sections(self) -> list[str]:
        return [self._variance_line(), *super()._sections()]


def sobolEff(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    order: Literal[0, 1, 2] = 1,
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> EffResult:
    """Sobol' indices of one order by the efficient estimator of Janon et al., with R's numbers.

    The cost is n model runs, and n more for each index. Without `nboot`, the errors and intervals
    are asymptotic, and the table is rounded to six decimals, as in R.

    Parameters
    ----------
    model, nboot, conf, **model_args
        As in `sobol`.
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs. As in R, frames become plain arrays, and the
        rows of the tables are always X1, X2, ...
    order : {0, 1, 2}
        Total indices, first-order ones, or the closed indices of pairs.

    Returns
    -------
    EffResult
        With the indices `S`, the variance `V`, and the design `X`.

    References
    ----------
    Janon, Klein, Lagnoux, Nodet and Prieur (2014), "Asymptotic normality and efficiency of two
    Sobol index estimators", ESAIM: Probability and Statistics 18.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobolEff(ps.ishigami_fun, X1, X2)
    >>> x.S["original"].round(2).tolist()
    [0.31, 0.45, 0.02]
    """
    samples = read_samples("sobolEff", X1, X2, matrices=True)
    if (size := arguments.count(order, "order", 0)) > 2:
        raise ValueError(f"order must be 0, 1 or 2; got {order!r}. sobol takes higher orders.")
    check_size(samples, 1 + math.comb(len(samples.names), size or 1), "Use fewer rows.")
    return EffResult.build(model, samples, nboot, conf, model_args, order=size)


def sobolSalt(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    scheme: Literal["A", "B"] = "A",
    nboot: float = 0,
    conf: float = 0.95,
    **model_args: Any,
) -> SaltResult:
    """First-order, total and second-order Sobol' indices on Saltelli's designs, with R's numbers.

    The cost is (p + 2) n model runs for scheme "A", and (2p + 2) n for "B".

    Parameters
    ----------
    model, nboot, conf, **model_args
        As in `sobol`.
    X1, X2 : array or DataFrame of shape (n, p)
        Two independent samples of independent inputs. As in R, frames become plain arrays, and the
        rows of the tables are always X1, X2, ...
    scheme : {"A", "B"}
        "B" adds the second-order indices, and estimates the others twice.

    Returns
    -------
    SaltResult
        With the first-order indices `S`, the total ones `T`, the second-order ones `S2`, the
        variance `V`, and the design `X`.

    References
    ----------
    Saltelli (2002), "Making best use of model evaluations to compute sensitivity indices",
    Computer Physics Communications 145(2).

    Janon, Klein, Lagnoux, Nodet and Prieur (2014), "Asymptotic normality and efficiency of two
    Sobol index estimators", ESAIM: Probability and Statistics 18.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(2))
    >>> x = ps.sobolSalt(ps.ishigami_fun, X1, X2, scheme="B")
    >>> x.S2["original"].round(2).tolist()
    [-0.0, 0.24, -0.02]
    """
    scheme = arguments.choice(scheme, "scheme", ("A", "B"))
    samples = read_samples("sobolSalt", X1, X2, matrices=True)
    return SaltResult.build(model, samples, nboot, conf, model_args, scheme=scheme)


def _asymptotic_intervals(y: Floats, table: pd.DataFrame, conf: float) -> pd.DataFrame:
    """The errors and intervals of Janon et al. (2014), rounded as R rounds them."""
    J, centred = table["original"].to_numpy(), y - y[0].mean()
    s, t = centred[0], centred[1:]
    terms = s * t - J[:, None] * (s * s + t * t) / 2
    error = np.sqrt(terms.var(axis=1, ddof=1) / (len(s) - 1)) / s.var(ddof=1)
    J, reach, error = np.round([J, ndtri((1 + conf) / 2) * error, error], _DECIMALS)
    columns = {"original": J, "std. error": error, "min. c.i.": J - reach, "max. c.i.": J + reach}
    return pd.DataFrame(columns, index=table.index)
