"""`sobolowen`, which takes three samples."""

from dataclasses import field
from typing import Annotated, Any, Literal, Self

import numpy as np

from ...core.pick_freeze import Resamples
from ...core.types import Floats, Ints
from ...validation.models import ModelLike
from ..base.fields import Field
from ..base.samples import input_names
from .design import blocks, read_samples, subsets_of
from .result import Estimates, Points, SobolDesign, Tables


class OwenResult(SobolDesign):
    """`S` has the first-order indices, `T` the total ones, and `V` the estimates behind both."""

    X3: Points
    V: Estimates | None = None
    S: Estimates | None = None
    T: Estimates | None = None
    varest: Annotated[int, Field(in_r=False)] = field(default=2, repr=False)

    _skips_missing, _before_tell = True, ""

    def blocks(self) -> Ints:
        p = self.X1.shape[1]
        return blocks("A B A_C B_A C_B", subsets_of(p, 1), p)

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        """Owen (2013). Only differences of outputs are multiplied, so their mean does no harm."""
        (a, b), (f, g, h) = y[:2], np.split(y[2:], 3)
        v = rows.variance(a) if self.varest == 1 else rows.pooled_variance(a, b, f, g)
        V, W = rows.mean((a - f) * (g - b)), v - rows.mean((b - h) * (g - a))
        return {"V": np.vstack([v, V, W]), "S": V / v, "T": W / v}

    def _row_names(self) -> dict[str, list[str]]:
        names = input_names(self.X1)
        variances = ["global"] if self.varest == 1 else [f"global {name}" for name in names]
        return {"V": [*variances, *names, *(f"-{name}" for name in names)], "S": names, "T": names}

    def tell(
        self,
        y: Any = None,
        return_var: Any = None,
        varest: Literal[1, 2] | None = None,
        **ignored: Any,
    ) -> Self:
        """Complete this object, in place, and return it.

        Parameters
        ----------
        y, return_var, **ignored
            As in `pysensitivity.tell`.
        varest : {1, 2}, optional
            As in `sobolowen`; by default the one that was given last.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> x = ps.sobolowen(None, *(ps.r.randomLHS(100, 8) for _ in range(3)))
        >>> x.tell(ps.sobol_fun(x.X), varest=1).V.shape
        (17, 1)
        """
        before, self.varest = self.varest, self.varest if varest is None else _read_varest(varest)
        try:
            return super().tell(y, return_var, **ignored)
        except BaseException:
            self.varest = before
            raise


def _read_varest(varest: Any) -> int:
    if varest not in (1, 2):
        raise ValueError(f"varest must be 1 or 2; got {varest!r}.")
    return int(varest)


def sobolowen(
    model: ModelLike | None = None,
    X1: Any = None,
    X2: Any = None,
    X3: Any = None,
    nboot: float = 0,
    conf: float = 0.95,
    varest: Literal[1, 2] = 2,
    **model_args: Any,
) -> OwenResult:
    """First-order and total Sobol' indices by Owen's formulas, with R's numbers.

    The cost is (3p + 2) n model runs. It is precise for small first-order indices and for large
    total ones, whatever the output's mean.

    Parameters
    ----------
    model, nboot, conf, **model_args
        As in `sobol`.
    X1, X2, X3 : array or DataFrame of shape (n, p)
        Three independent samples of independent inputs.
    varest : {1, 2}
        The variance that the indices are shares of: that on `X1`, or for each input that of four
        blocks together.

    Returns
    -------
    OwenResult
        With the first-order indices `S`, the total ones `T`, and the design `X`.

    References
    ----------
    Owen (2013), "Better estimation of small Sobol' sensitivity indices", ACM Transactions on
    Modeling and Computer Simulation 23(2).

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X1, X2, X3 = (r.matrix(r.runif(30_000, -np.pi, np.pi), ncol=3) for _ in range(3))
    >>> ps.sobolowen(ps.ishigami_fun, X1, X2, X3).S["original"].round(2).tolist()
    [0.3, 0.46, 0.0]
    """
    samples = read_samples("sobolowen", X1, X2, X3)
    return OwenResult.build(model, samples, nboot, conf, model_args, varest=_read_varest(varest))
