"""`delsa`."""

from collections.abc import Sequence
from dataclasses import field
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import arguments
from ...core.types import Floats
from ...errors import listing, warn
from ...validation.limits import amount, check_memory
from ...validation.models import ModelLike
from ...validation.outputs import Outputs, refuse_constant
from ...views.axes import finish
from ...views.labels import short_labels
from ...views.panels import plot_distributions, plot_scatters
from ..base.design import RDesign, read_r_model, stacked
from ..base.fields import Call, Code, Field, Fields, InputNames, Vector, as_floats
from ..base.graphics import with_parameters
from ..base.printing import format_short_call, format_summary
from ..base.samples import check_rows, edited_points, is_named, read_numbers
from ..base.tolerance import warn_ignored
from ..sobol.design import blocks, stack_blocks, subsets_of
from ..tools.points import Method, Ranges, parameterSets, read_ranges
from .named_matrix import NamedMatrix
from .options import for_each_input

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Variance: TypeAlias = Literal["summation", "empirical"]
_Points: TypeAlias = Annotated[Any, Field(compare=as_floats)]
_INDEX = "Local first-order index"


class DelsaResult(RDesign):
    """The points `X0` with a step in each input, and once `y` is known, two arrays (n, p).

    `deriv` has the slopes at each point, and `delsafirst` each input's share of the variance there.
    Their columns also answer to the inputs' names. `to_frame()` sums up the shares by input.
    """

    model: Code = None
    X0: _Points
    X: _Points
    varprior: Vector
    varoutput: Variance
    call: Call
    y: Floats | None = None
    delsafirst: Floats | None = None
    deriv: Floats | None = None
    names: InputNames = field(repr=False)
    named: Annotated[bool, Field(is_named, source="X")] = field(repr=False)

    _call_fields = "varoutput"

    def __post_init__(self) -> None:
        for key in ("X0", "X", "delsafirst", "deriv"):
            if isinstance(self[key], np.ndarray) and self[key].shape[1:] == (len(self.names),):
                setattr(self, key, NamedMatrix.of(self[key], self.names))

    def _read_outputs(self, y: Any) -> Outputs:
        return super()._read_outputs(stacked(y, len(self.X0), len(self.X)))

    def _estimate(self, outputs: Outputs) -> dict[str, Any]:
        n, p = len(self.X0), len(self.names)
        check_rows(self.X, (p + 1) * n)
        refuse_constant(outputs, "y", self, n if self.varoutput == "empirical" else None)
        X, y = edited_points(self.X, self.names), outputs.values.reshape(p + 1, n)
        steps = np.array([X[n * (j + 1) :][:n, j] - X[:n, j] for j in range(p)])
        with np.errstate(divide="ignore", invalid="ignore"):
            # Without a step there is no slope, even if rounding has changed the output.
            deriv = ((y[1:] - y[0]) / np.where(steps == 0, np.nan, steps)).T
            parts = np.square(deriv) * self.varprior
            summed = self.varoutput == "summation"
            shares = parts / (parts.sum(axis=1, keepdims=True) if summed else y[0].var(ddof=1))
        if flat := summed and int((parts == 0).all(axis=1).sum()):
            warn(
                f"No step changes y at {flat:,} of the {n:,} points, so as in R their indices are "
                "NaN. If y is rounded, or the model is flat there, raise perturb."
            )
        tables = {"deriv": deriv, "delsafirst": shares}
        return {key: NamedMatrix.of(x, self.names) for key, x in tables.items()}

    def _finish_reading(self, fields: Fields) -> None:
        super()._finish_reading(fields)
        if np.shape(self.X) != ((len(self.names) + 1) * len(self.X0), len(self.varprior)):
            raise ValueError("the shapes of X0, X and varprior do not match")

    def _tables(self) -> dict[str, pd.DataFrame]:
        if self.delsafirst is None:
            return {}
        summary = pd.DataFrame(np.asarray(self.delsafirst), columns=self.names).describe().T
        return {_INDEX: summary[["mean", "min", "25%", "50%", "75%", "max"]]}

    def _printed(self) -> str:
        text = f"\n\nLocations calculated: {len(self.X0)} "
        if self.delsafirst is None:
            return text
        names = self.names if self.named else [f"V{j + 1}" for j in range(len(self.names))]
        summary = format_summary(pd.DataFrame(np.asarray(self.delsafirst), columns=names))
        heading = "Summary of first order indices across parameter space:"
        return f"{text}\n\nModel runs: {len(self.X)} \n\n{heading}\n{summary}"

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
        *,
        which: int | Sequence[int] = (1, 2, 3),
        **par: Any,
    ) -> "Axes":
        """Draw up to three figures, and return the first Axes of the first.

        Parameters
        ----------
        ax, ylim, title, **par
            As in `pysensitivity.plot`. They apply to the first figure.
        which : int or list of int
            1 is the distribution function of each input's index over the points. 2 has a panel for
            each input, with the output against its index. 3 has its index against its value,
            coloured by the output.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import pysensitivity as ps
        >>> ax = ps.delsa(ps.ishigami_fun, par_ranges=[(1, 3)] * 3, samples=50).plot(which=3)
        """
        self._told_tables()
        shares, names, y = np.asarray(self.delsafirst).T, short_labels(self.names), self["y"]
        y, labels = y[: len(self.X0)], [f"Index of {name}" for name in names]
        figures: dict[int, Any] = {
            1: partial(plot_distributions, shares, names, _INDEX),
            2: partial(plot_scatters, shares, [y] * len(names), labels, ["Output"] * len(names)),
            3: partial(
                plot_scatters, as_floats(self.X0).T, shares, names, labels, colours=(y, "Output")
            ),
        }
        if not (chosen := arguments.as_list(which)) or not set(chosen) <= set(figures):
            raise ValueError(f"which must be 1, 2 or 3, or a list of those; got {which!r}.")
        first = with_parameters(par, ax, lambda: finish(figures[chosen[0]](ax), ylim, title))
        for number in chosen[1:]:
            figures[number](None)
        return first


def delsa(
    model: ModelLike | None = None,
    perturb: float = 1.01,
    par_ranges: Ranges | None = None,
    samples: float | Sequence[float] | None = None,
    method: Method = "sobol",
    X0: Any = None,
    varprior: ArrayLike | None = None,
    varoutput: Variance = "summation",
    **model_args: Any,
) -> DelsaResult:
    """Local sensitivities at many points of the input space (DELSA), with R's numbers.

    The cost is (p + 1) n model runs. At each point, an input's index is its squared slope times
    its variance, as a share of the output's variance.

    Parameters
    ----------
    model, **model_args
        As in `sobol`.
    perturb : float
        A step **multiplies** one input by this. So an input at 0 has no step, and no slope.
    par_ranges, samples, method
        The points, as in `parameterSets`. The inputs' variances are those of uniform laws.
    X0 : array or DataFrame of shape (n, p), optional
        Points of your own, in the place of those.
    varprior : array of shape (p,)
        The inputs' variances, which `X0` needs.
    varoutput : {"summation", "empirical"}
        The output's variance: the sum of the inputs' parts at each point, or that over the points.

    Returns
    -------
    DelsaResult
        With the indices `delsafirst` and the slopes `deriv`, each of shape (n, p).

    References
    ----------
    Rakovec, Hill, Clark, Weerts, Teuling and Uijlenhoet (2014), "Distributed Evaluation of Local
    Sensitivity Analysis (DELSA), with application to hydrologic models", Water Resources Research
    50(1).

    Examples
    --------
    >>> import pysensitivity as ps
    >>> x = ps.delsa(lambda X: X @ [1, 2], par_ranges={"a": (1, 2), "b": (1, 2)}, samples=10)
    >>> x.to_frame()["mean"].round(3).to_dict()
    {'a': 0.2, 'b': 0.8}
    """
    given = {"model": model, "perturb": perturb, "par_ranges": par_ranges, "samples": samples}
    given |= {"method": method, "X0": X0, "varprior": varprior, "varoutput": varoutput}
    call = format_short_call(delsa, **given, **model_args)
    varoutput = arguments.choice(varoutput, "varoutput", get_args(Variance))
    if (factor := arguments.number(perturb, "perturb", 0)) == 1:
        raise ValueError("perturb multiplies each input, so 1 makes no step. Try 1.01.")
    points: Floats
    if X0 is None:
        if par_ranges is None or samples is None:
            raise TypeError("delsa() needs par_ranges and samples, or else X0 and varprior.")
        warn_ignored(["varprior"] * (varprior is not None), "without X0, par_ranges sets it.")
        (names, (low, high)), named = read_ranges(par_ranges), method != "sobol"
        points, variances = parameterSets(par_ranges, samples, method), (high - low) ** 2 / 12
    else:
        arguments.require("delsa", varprior=varprior)
        X0 = X0.to_frame() if isinstance(X0, NamedMatrix) and X0.ndim == 2 else X0
        table = read_numbers(X0, "delsa", "A slope needs an input that can take a small step.")
        names, named, points = table.names, table.named, table.values
        if (variances := for_each_input(varprior, "varprior", names)).min() < 0:
            raise ValueError(f"varprior has variances, so none can be negative; got {varprior!r}.")
    runner, (n, p) = read_r_model(model, names, model_args), points.shape
    check_memory(16 * n * p * (p + 2), f"{amount(n * (p + 1))} runs", "Use fewer points.")
    if n < 2 and varoutput == "empirical":
        raise ValueError('varoutput="empirical" needs 2 points or more. Use "summation".')
    if (zero := np.asarray(points == 0)).any():
        warn(
            f"{zero.any(axis=1).sum():,} of the {n:,} points have a 0 in "
            f"{listing(names[j] for j in np.flatnonzero(zero.any(axis=0)))}, which perturb cannot "
            'move. As in R that slope is NaN, and with "summation" so are all the indices of such '
            "a point. Shift the input away from 0, and shift it back inside the model."
        )
    X = stack_blocks([points, points * factor], blocks("A A_B", subsets_of(p, 1), p))
    frame = partial(pd.DataFrame, columns=names) if isinstance(given["X0"], pd.DataFrame) else None
    return DelsaResult(
        model=model,
        X0=frame(points) if frame else points,
        X=frame(X) if frame else X,
        varprior=variances,
        varoutput=varoutput,
        call=call,
        names=names,
        named=named,
    ).run(runner)
