"""What the Pick-and-Freeze estimators share: the steps from outputs to tables, and their views."""

import math
from abc import abstractmethod
from collections.abc import Callable, Generator, Sequence
from dataclasses import field
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
import pandas as pd

from ... import arguments
from ...core.pick_freeze import Resamples
from ...core.types import Floats, Ints
from ...validation.models import Model, ModelLike
from ...validation.outputs import Outputs
from ...views.plotting import plot_indices
from ..base.bootstrap import COLUMNS, bootstrap, check_resamples, less_bias, read_nboot, resamples
from ..base.design import RDesign, read_r_model, stacked
from ..base.fields import Call, Code, Field, Fields, as_floats, as_table
from ..base.graphics import with_parameters
from ..base.lending import is_large, lent
from ..base.printing import format_call, format_table
from ..base.result import OTHER_SAMPLES
from ..base.samples import check_rows, comparable_sample
from ..base.several_outputs import Layout, Names, SeveralOutputs, one_output
from ..base.tolerance import read_conf
from .checks import check_outputs, warn_if_far_from_zero
from .design import Samples, check_size, fill_blocks, only_floats, stack_blocks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _as_sample(value: Any) -> Any:
    return value.reset_index(drop=True) if isinstance(value, pd.DataFrame) else as_floats(value)


def _as_estimates(value: Any) -> Any:
    return as_table(value) if isinstance(value, pd.DataFrame) else as_floats(value)


Tables = dict[str, Floats]
Points: TypeAlias = Annotated[Floats | pd.DataFrame, Field(_as_sample, compare=comparable_sample)]
Unused: TypeAlias = Annotated[Any, Field(in_r=False, saved=False)]
"""With `repr=False`, this hides an option that the estimator's kin have, and it has not."""
Estimates: TypeAlias = Annotated[pd.DataFrame | Floats, Field(_as_estimates)]

_MOST_PLOTTED = 50  # The names of more indices could not be read.
_HEADINGS = {
    "S": "First order indices:",
    "T": "Total indices:",
    "S2": "Second order subset indices:",
}


class IndexDesign(SeveralOutputs):
    """A design `X` made of blocks of one size, and once `y` is known, Sobol' indices.

    A table is a DataFrame with the column `original`, and with `nboot` also `bias`, `std. error`,
    `min. c.i.` and `max. c.i.`. For several outputs it has R's shape: (rows, k) as a DataFrame, and
    (rows, k, l), (rows, 5, k) or (rows, 5, k, l) as an array, which `to_frame` labels.
    """

    model: Code = None
    output_names: Names = field(default_factory=list, repr=False)
    if TYPE_CHECKING:  # A subclass declares these where R has them, or else as `Unused`.
        nboot: int
        conf: float

    _span = (0.0, 1.0)
    _needs_centring: ClassVar[bool] = False
    _before_tell: ClassVar[str] = "\n(empty)"

    @abstractmethod
    def _shape(self) -> tuple[int, int]:
        """The number of blocks, and the rows of each."""

    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        """R's tables by name, with a column for each resample. `y` has a row for each block.

        An estimator that does not treat each output by itself writes `_estimate_all` instead.
        """
        raise NotImplementedError

    @abstractmethod
    def _row_names(self) -> dict[str, list[str]]:
        """The names of the rows of each table."""

    def _amended(self, y: Floats, tables: dict[str, Any]) -> dict[str, Any]:
        """The tables of a single output, with whatever this function adds to them."""
        return tables

    def _captions(self) -> dict[str, str]:
        """What to call each table of indices in a plot or a notebook."""
        return {"S": "Main effect", "T": "Total effect"}

    def _read_outputs(self, y: Any) -> Outputs:
        single = not self._several_outputs
        return super()._read_outputs(stacked(y, self._shape()[1], len(self.X)) if single else y)

    def _warn_of_gaps(self, outputs: Outputs, each: list[Floats]) -> None:
        """Say what missing outputs do to the indices. `each` has the blocks of each output."""
        with np.errstate(divide="ignore", invalid="ignore"):
            tables = [self._formula(y, Resamples(np.ones((1, y.shape[1])))) for y in each]
        lost = np.isnan(np.vstack([x[key] for x in tables for key in self._captions()]))
        self._warn_of_missing(outputs, lost, "indices")

    def _estimate_all(self, outputs: Outputs, layout: Layout) -> dict[str, Any]:
        count, n = self._shape()
        check_rows(self.X, count * n)
        each = [np.ascontiguousarray(y).reshape(-1, n) for y in outputs.values.T]
        if np.isnan(outputs.values).any():
            self._warn_of_gaps(outputs, each)
        check_outputs(outputs, n, self)
        if self._needs_centring:
            warn_if_far_from_zero(outputs.values[:n], self.function)
        tables = [self._bootstrapped(partial(self._formula, y), n) for y in each]
        if not layout.shape:
            return self._amended(each[0], tables[0])
        return {key: self._folded([x[key] for x in tables], layout) for key in tables[0]}

    def _bootstrapped(
        self, formula: Callable[[Resamples], Tables], n: int
    ) -> dict[str, pd.DataFrame]:
        """One set of resamples serves all the tables, which are stacked for it."""
        names = self._row_names()

        def statistic(counts: Floats) -> Floats:
            with np.errstate(divide="ignore", invalid="ignore"):  # A resample can be constant.
                tables = formula(Resamples(counts))
            return np.vstack([tables[key] for key in names]).T

        original, rows = statistic(np.ones((1, n)))[0], [x for key in names for x in names[key]]
        table = bootstrap(original, statistic, resamples(n, self.nboot), self.conf, rows)
        ends = np.cumsum([len(x) for x in names.values()]).tolist()
        parts = zip(names, [0, *ends], ends, strict=False)
        return {key: table.iloc[start:stop].copy() for key, start, stop in parts}

    def _folded(self, tables: list[pd.DataFrame], layout: Layout) -> Estimates:
        values = np.stack([table.to_numpy() for table in tables], axis=-1)
        array = layout.fold(values if self.nboot else values[:, 0])
        return pd.DataFrame(array, tables[0].index, layout.names[0]) if array.ndim == 2 else array

    def _finish_reading(self, fields: Fields) -> None:
        super()._finish_reading(fields)
        rows = math.prod(self._shape())
        if len(self.X) != rows or (self.y is not None and len(self.y) != rows):
            raise ValueError(f"the rows of its design and of y do not match {self['call']}")
        if self.y is not None and (lacking := [x for x in self._row_names() if self[x] is None]):
            raise ValueError(f"it lacks the field {lacking[0]!r}")

    def _table(self, key: str, at: tuple[int, ...]) -> pd.DataFrame:
        """The table `key` of the output at a position."""
        if not at:
            return self[key]
        values, names = one_output(self[key], at), self._row_names()[key]
        return pd.DataFrame(values, names, COLUMNS if values.ndim == 2 else COLUMNS[:1])

    def _frame(self, key: str) -> pd.DataFrame:
        return self._by_output(lambda at: self._table(key, at))

    def _tables(self) -> dict[str, pd.DataFrame]:
        if self.y is None:
            return {}
        return {caption: self._frame(key) for key, caption in self._captions().items()}

    def to_frame(self, field: str | None = None) -> pd.DataFrame:
        """One of the tables, by default `S`. Several outputs come one below the other.

        Parameters
        ----------
        field : {"S", "T", "S2", "D", "V", "tii_scaled", "tii_unscaled"}, optional
            A table that this estimator has. For a list of subsets, the default is their closed
            indices.

        Returns
        -------
        DataFrame
            A copy, with a row for each input or subset.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> X1, X2 = ps.r.randomLHS(100, 8), ps.r.randomLHS(100, 8)
        >>> ps.soboljansen(ps.sobol_fun, X1, X2, nboot=100).to_frame("T").shape
        (8, 5)
        """
        main = super().to_frame()
        if field is None:
            return main
        return self._frame(arguments.choice(field, "field", list(self._row_names()))).copy()

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
        *,
        choice: Literal[1, 2, 3] = 1,
        y_col: int | str = 0,
        y_dim3: int | str = 0,
        **par: Any,
    ) -> "Axes":
        """Draw the indices less their bias, with their intervals, and return the Axes.

        Of more than 50 indices, the largest are drawn.

        Parameters
        ----------
        ax, ylim, title
            As in `pysensitivity.plot`. Without `ylim`, the axis shows 0 to 1 and every estimate.
        choice : {1, 2, 3}
            2 draws the second-order indices of `sobolSalt` or `sobolrep`, and 3 the total ones of
            `sobolrep`.
        y_col, y_dim3 : int or str
            One of several outputs, by name or by position from 0.
        **par
            R's `main`, `xlab`, `ylab`, `xlim` and `col`.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import pysensitivity as ps
        >>> X1, X2 = ps.r.randomLHS(100, 8), ps.r.randomLHS(100, 8)
        >>> ax = ps.sobolSalt(ps.sobol_fun, X1, X2, scheme="B").plot(choice=2)
        """
        self._told_tables()
        captions, at = self._captions(), self.layout.pick(y_col, y_dim3)
        if not (keys := [key for key in captions if self._choice_of(key) == choice]):
            raise ValueError(
                'choice must be 1; or 2 for sobolrep, and for sobolSalt with scheme="B"; or 3 for '
                f"sobolrep with total=True. Got {choice!r}."
            )
        series = {captions[key]: less_bias(self._table(key, at)) for key in keys}
        label = "Share of the variance" if len(keys) > 1 else captions[keys[0]]
        last = series[captions[keys[-1]]]["original"].to_numpy()
        if len(last) > _MOST_PLOTTED:
            shown = np.sort(np.argsort(-np.abs(last), kind="stable")[:_MOST_PLOTTED])
            series = {caption: table.iloc[shown] for caption, table in series.items()}
            label += f": the {_MOST_PLOTTED} largest of {len(last):,}"
        title = dict(self.layout.outputs())[at] if title is None and at else title
        draw = partial(plot_indices, series, label, self._span, ax, ylim, title)
        return with_parameters(par, ax, draw)

    def _choice_of(self, key: str) -> int:
        """The `choice` of the plot that has this table."""
        return 2 if key == "S2" else 1

    def _sections(self) -> list[str]:
        """The paragraphs of R's print that follow the number of runs."""
        return [f"{_HEADINGS[key]}\n{self._printed_table(key)}" for key in self._captions()]

    def _printed_table(self, key: str) -> str:
        table, layout = self[key], self.layout
        if not layout.shape:
            return format_table(table, "NA")
        if self.nboot:
            pages = {name: self._table(key, at) for at, name in layout.outputs()}
        else:
            axes = self._row_names()[key], layout.labels(0, "[,{}]")
            if len(layout.shape) == 1:
                return format_table(pd.DataFrame(np.asarray(table), *axes), "NA")
            pages = {x: pd.DataFrame(table[..., j], *axes) for j, x in enumerate(layout.labels(1))}
        return "\n".join(f", , {name}\n\n{format_table(x, 'NA')}\n" for name, x in pages.items())

    def _printed(self) -> str:
        if self.y is None:
            return self._before_tell
        return "\n\n".join(["", f"Model runs: {len(self.y)} ", *self._sections()])


class SobolDesign(IndexDesign):
    """A design whose blocks mix the columns of `X1` and `X2`."""

    X1: Points
    X2: Points
    nboot: int
    conf: float = 0.95
    X: Points
    call: Call
    y: Floats | None = None

    _always_has_intervals: ClassVar[bool] = False
    _call_fields = "nboot"
    stages = (*(OTHER_SAMPLES._replace(field=x) for x in ("X1", "X2", "X3")), *RDesign.stages)

    @classmethod
    def build(
        cls,
        model: ModelLike | None,
        samples: Samples,
        nboot: float,
        conf: float,
        model_args: dict[str, Any],
        **options: Any,
    ) -> Self:
        """Build the design, and run any model on it. The `options` become fields of the result."""
        nboot, X1 = read_nboot(nboot), samples.tables[0]
        used = nboot or (cls._always_has_intervals and conf != 0)
        options = samples.fields() | options | {"nboot": nboot, "conf": read_conf(conf, used)}
        runner = read_r_model(model, samples.names, model_args)
        shown = {key: x for key, x in options.items() if cls.__dataclass_fields__[key].repr}
        call = format_call(cls.function, model=model, **shown, **model_args)
        x = cls(model=model, X=X1, call=call, **options)
        sources = x.blocks()
        check_size(samples, len(sources), "Use fewer rows.")
        check_resamples(x.nboot, len(X1), 2 * len(sources))
        # A model finds an array stored by row, whether it gets a copy or the design itself.
        lending = runner is not None and is_large(len(sources) * len(X1), X1.shape[1])
        x.X = stack_blocks(samples.tables, sources, by_row=lending)
        return x.run(runner)

    def _batches(self, model: Model) -> Generator[Any, None, None]:
        samples = [self[key] for key in ("X1", "X2", "X3") if key in self.__dataclass_fields__]
        if is_large(*self.X.shape) and only_floats(samples):
            return lent(model, self.X, partial(fill_blocks, samples, self.blocks()))
        return super()._batches(model)

    @abstractmethod
    def blocks(self) -> Ints:
        """The sample that each block of the design takes each column from."""

    def _shape(self) -> tuple[int, int]:
        return len(self.blocks()), len(self.X1)
