"""`src`, `pcc` and `johnson`: one regression, read in three ways."""

import re
from collections.abc import Callable
from dataclasses import field
from typing import Annotated, Any, ClassVar, TypeVar

import pandas as pd

from ... import arguments
from ...errors import listing, warn
from ..base.bootstrap import read_nboot
from ..base.by_input import ByInput
from ..base.fields import Call, Field, Fields, InputNames, as_vector
from ..base.printing import format_short_call, format_table
from ..base.result import OTHER_MODELS, OTHER_SAMPLES
from ..base.samples import comparable_sample, read_numbers
from ..base.tolerance import read_conf
from .coefficients_fit import JOHNSON, PCC, SPCC, SRC, Measure, estimate
from .sample import Response, read_response, with_finite_ends

_CORRELATIONS = (-1.0, 1.0)


class CoefficientsResult(ByInput):
    """The arguments, and one of the tables in `headings`. The other tables are None."""

    headings: ClassVar[dict[str, str]]

    X: Annotated[Any, Field(compare=comparable_sample)]
    y: Response
    rank: bool
    nboot: int
    conf: float = 0.95
    call: Call
    names: InputNames = field(repr=False)

    stages = (OTHER_SAMPLES, OTHER_MODELS)
    _call_fields = "rank nboot"

    def _finish_reading(self, fields: Fields) -> None:
        if all(self[key] is None for key in self.headings):
            raise ValueError(f"it lacks the field {next(iter(self.headings))!r}")

    def _key(self) -> str:
        return next(key for key in self.headings if self[key] is not None)

    def _main(self) -> tuple[str, pd.DataFrame]:
        return self._key(), self[self._key()]

    def _heading(self) -> str:
        return self.headings[self._key()]

    def _printed(self) -> str:
        return f"\n\n{self._heading()}:\n{format_table(self._main()[1], 'NA')}"


class SrcResult(CoefficientsResult):
    """The table `SRC`, or with `rank` the table `SRRC`."""

    headings: ClassVar[dict[str, str]] = {
        "SRC": "Standardized Regression Coefficients (SRC)",
        "SRRC": "Standardized Rank Regression Coefficients (SRRC)",
    }
    _span = _CORRELATIONS

    SRC: pd.DataFrame | None = None
    SRRC: pd.DataFrame | None = None


class PccResult(CoefficientsResult):
    """The table `PCC`, with `rank` `PRCC`, with `semi` `SPCC`, and with both `SPRCC`."""

    headings: ClassVar[dict[str, str]] = {
        "PCC": "Partial Correlation Coefficients (PCC)",
        "PRCC": "Partial Rank Correlation Coefficients (PRCC)",
        "SPCC": "Semi-Partial Correlation Coefficients (SPCC)",
        "SPRCC": "Semi-Partial Rank Correlation Coefficients (SPRCC)",
    }
    _span = _CORRELATIONS

    PCC: pd.DataFrame | None = None
    PRCC: pd.DataFrame | None = None
    SPCC: pd.DataFrame | None = None
    SPRCC: pd.DataFrame | None = None


class JohnsonResult(CoefficientsResult):
    """The table `johnson`."""

    headings: ClassVar[dict[str, str]] = {"johnson": "Johnson indices"}

    johnson: pd.DataFrame

    def _main(self) -> tuple[str, pd.DataFrame]:
        return self._heading(), self.johnson


Result = TypeVar("Result", bound=CoefficientsResult)


def src(
    X: Any, y: Any, rank: bool = False, logistic: bool = False, nboot: float = 0, conf: float = 0.95
) -> SrcResult:
    """Standardized regression coefficients, with R's numbers from R's seed.

    They are the slopes of the linear regression of y on X, when every column has the variance 1.
    For independent inputs, their squares are the shares of the variance that the fit explains.

    Parameters
    ----------
    X : array or data frame of shape (n, p)
        The inputs, as numbers.
    y : array of shape (n,)
        The output.
    rank : bool
        Use the ranks of X and y, which suits a model that is monotonic but not linear.
    logistic : bool
        Fit a logistic regression, which turns `rank` off. y is then 0 and 1, True and False, or
        categories, of which the first counts as 0. The coefficients are those of the fitted
        logits, times the share of the deviance that the fit explains.
    nboot, conf
        Intervals at level `conf`, from `nboot` resamples of the rows.

    Returns
    -------
    SrcResult
        With the table `SRC`, or with `rank` the table `SRRC`.

    References
    ----------
    Saltelli, Chan and Scott, editors (2000). Sensitivity Analysis. Wiley.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.matrix(r.runif(3000), ncol=3)
    >>> ps.src(X, X @ [1, -2, 2]).SRC["original"].round(1).tolist()
    [0.3, -0.7, 0.7]
    """
    options = {"rank": rank, "logistic": logistic, "nboot": nboot, "conf": conf}
    return _analyse(src, SrcResult, SRC, "SRC SRRC", X, y, options)


def pcc(
    X: Any,
    y: Any,
    rank: bool = False,
    semi: bool = False,
    logistic: bool = False,
    nboot: float = 0,
    conf: float = 0.95,
) -> PccResult:
    """Partial correlation coefficients, with R's numbers from R's seed.

    An input's coefficient is its correlation with y, once the linear effects of the other inputs
    are taken out of both.

    Parameters
    ----------
    X, y, rank, nboot, conf
        As in `src`.
    semi : bool
        Take the effects of the other inputs out of the input only, and not out of y.
    logistic : bool
        Take them out of y by a logistic regression, which turns `rank` off. y is then 0 and 1,
        True and False, or categories, of which the first counts as 0.

    Returns
    -------
    PccResult
        With the table `PCC`; with `rank` `PRCC`, with `semi` `SPCC`, and with both `SPRCC`.

    References
    ----------
    Saltelli, Chan and Scott, editors (2000). Sensitivity Analysis. Wiley.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.matrix(r.runif(3000), ncol=3)
    >>> x = ps.pcc(X, np.exp(X @ [3, -3, 0]), rank=True, nboot=100)
    >>> x.PRCC["original"].round().abs().tolist()
    [1.0, 1.0, 0.0]
    """
    options = {"rank": rank, "semi": semi, "logistic": logistic, "nboot": nboot, "conf": conf}
    measure, keys = (SPCC, "SPCC SPRCC") if arguments.flag(semi, "semi") else (PCC, "PCC PRCC")
    x = _analyse(pcc, PccResult, measure, keys, X, y, options)
    if misread := [name for name in x.names if _misread_by_r(name, x.names)]:
        warn(
            f"R's pcc reads the column name {listing(misread)} as part of a formula, so it stops "
            "or gives wrong coefficients. These are right. For the same in R, rename the column."
        )
    return x


def _misread_by_r(name: str, names: list[str]) -> bool:
    """Whether R's formula takes the name for the output, or for an expression in other columns."""
    words = set(re.findall(r"[\w.]+", name))
    return name in ("Y", ".") or (name not in words and not words.isdisjoint(names))


def johnson(
    X: Any, y: Any, rank: bool = False, logistic: bool = False, nboot: float = 0, conf: float = 0.95
) -> JohnsonResult:
    """Johnson's relative weights, with R's numbers from R's seed.

    They share R² of a regression among correlated inputs. They are close to `lmg`, and equal to it
    for two inputs, but cost one fit and not 2ᵖ.

    Parameters
    ----------
    X, y, rank, nboot, conf
        As in `src`.
    logistic : bool
        Fit a logistic regression, which turns `rank` off. y is then 0 and 1, True and False, or
        categories, of which the first counts as 0. R² is the share of the deviance explained.

    Returns
    -------
    JohnsonResult
        With the table `johnson`, whose column `original` sums to R².

    References
    ----------
    Johnson (2000). A heuristic method for estimating the relative weight of predictor variables
    in multiple regression. Multivariate Behavioral Research 35(1), 1-19.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.rmvnorm(2000, [0, 0], [[1, 0.8], [0.8, 1]])
    >>> ps.johnson(X, 2 * X[:, 0]).johnson["original"].round(1).tolist()
    [0.7, 0.3]
    """
    options = {"rank": rank, "logistic": logistic, "nboot": nboot, "conf": conf}
    return _analyse(johnson, JohnsonResult, JOHNSON, "johnson johnson", X, y, options)


def _analyse(
    function: Callable[..., Result],
    result: type[Result],
    measure: Measure,
    keys: str,
    X: Any,
    y: Any,
    given: dict[str, Any],
) -> Result:
    """`keys` are the names of the table without and with `rank`."""
    logistic = arguments.flag(given["logistic"], "logistic")
    rank = arguments.flag(given["rank"], "rank") and not logistic
    remedy = "Code them as numbers, or use lmg, which takes categories."
    inputs, output = (with_finite_ends(x) if rank else x for x in (X, y))
    table = read_numbers(inputs, result.function, remedy)
    nboot = read_nboot(given["nboot"], *table.values.shape)
    conf = read_conf(given["conf"], nboot)
    response = read_response(output, table, logistic)
    estimates = estimate(measure, table, response, rank, logistic, nboot, conf)
    return result(
        X=table.points() if inputs is X else X.copy(),
        y=response if output is y else as_vector(y),
        rank=rank,
        nboot=nboot,
        conf=conf,
        call=format_short_call(function, X=X, y=y, **given),
        names=table.names,
        **{keys.split()[rank]: estimates},
    )
