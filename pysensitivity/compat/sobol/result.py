"""What the seven Sobol' functions share: one design, one bootstrap, and the views of a result."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
import pandas as pd

from ... import arguments
from ...core.pick_freeze import Resamples, whole_sample
from ...core.types import Bools, Floats
from ...validation.outputs import Outputs
from ...views.plotting import plot_indices
from ..bootstrap import COLUMNS, basic_intervals, less_bias, resample_counts, warn_if_too_few
from ..edited_design import check_rows
from ..objects.fields import Fields, as_count, as_floats, as_number, as_table
from ..printing import format_call, format_table
from ..results import Parting, comparable_sample
from ..several_outputs import SINGLE, Layout, Names, SeveralOutputs, one_output, outputs_from_r
from .checks import check_outputs, warn_if_far_from_zero
from .formulas import Tables
from .samples import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Table: TypeAlias = pd.DataFrame | Floats

_MOST_PLOTTED = 50  # The names of more indices could not be read.
_HEADINGS = {
    "S": "First order indices:",
    "T": "Total indices:",
    "S2": "Second order subset indices:",
}


@dataclass(repr=False, eq=False, kw_only=True)
class SobolDesign(SeveralOutputs):
    """A design `X` made of blocks that mix `X1` and `X2`, and once `y` is known, Sobol' indices.

    A table is a DataFrame with the column `original`, and with `nboot` also `bias`, `std. error`,
    `min. c.i.` and `max. c.i.`. For several outputs it has R's shape: (rows, k) as a DataFrame, and
    (rows, k, l), (rows, 5, k) or (rows, 5, k, l) as an array, which `to_frame` labels.
    """

    function: ClassVar[str]
    model: Any = None
    X1: Sample
    X2: Sample
    nboot: int
    conf: float
    X: Sample
    call: str
    y: Floats | None = None
    output_names: Names = field(default_factory=list, repr=False)

    _span = (0.0, 1.0)
    _needs_centring: ClassVar[bool] = False
    _before_tell: ClassVar[str] = "\n(empty)"
    partings = (
        *(
            Parting(x, "The samples differ, so the seeds or the samplers differ.")
            for x in ("X1", "X2")
        ),
        *SeveralOutputs.partings,
    )

    @abstractmethod
    def blocks(self) -> Bools:
        """The columns that each block of the design takes from `X2`."""

    @abstractmethod
    def _formula(self, y: Floats, rows: Resamples) -> Tables:
        """The estimates from one output, which has one row for each block."""

    @abstractmethod
    def _row_names(self) -> dict[str, list[str]]:
        """The names of the rows of each table."""

    def _amend(self, y: Floats, tables: dict[str, Any]) -> None:
        """Make the changes that are this function's own to the tables of a single output."""

    def _captions(self) -> dict[str, str]:
        """What to call each table of indices in a plot or a notebook."""
        return {"S": "Main effect", "T": "Total effect"}

    def _estimate(self, outputs: Outputs, layout: Layout = SINGLE) -> None:
        n, from_b = len(self.X1), self.blocks()
        check_rows(self.X, n * len(from_b))
        check_outputs(outputs, n, self)
        if self._needs_centring:
            warn_if_far_from_zero(outputs.values[:n], self.function)
        if self.nboot:
            warn_if_too_few(self.nboot, self.conf)
        each = [np.ascontiguousarray(y).reshape(-1, n) for y in outputs.values.T]
        found = [self._estimates_of(y) for y in each]
        tables: dict[str, Any] = found[0]
        if layout.shape:
            tables = {key: self._folded([x[key] for x in found], layout) for key in tables}
        else:
            self._amend(each[0], tables)
        self.y, self.output_names = layout.fold(outputs.values), layout.names
        for key, table in tables.items():
            setattr(self, key, table)

    def _estimates_of(self, y: Floats) -> dict[str, pd.DataFrame]:
        n, names = y.shape[1], self._row_names()
        with np.errstate(divide="ignore", invalid="ignore"):  # A resample can be constant.
            original = {key: x[:, 0] for key, x in self._formula(y, whole_sample(n)).items()}
            if not self.nboot:
                return {
                    key: pd.DataFrame({"original": x}, names[key]) for key, x in original.items()
                }
            counts = resample_counts(n, self.nboot, self.nboot)
            batches = [self._formula(y, Resamples(batch)) for batch in counts]
        replicas = {key: np.hstack([batch[key] for batch in batches]).T for key in original}
        return {
            key: basic_intervals(original[key], replicas[key], self.conf, names[key])
            for key in original
        }

    def _folded(self, tables: list[pd.DataFrame], layout: Layout) -> Table:
        values = np.stack([table.to_numpy() for table in tables], axis=-1)
        array = layout.fold(values if self.nboot else values[:, 0])
        return pd.DataFrame(array, tables[0].index, layout.names[0]) if array.ndim == 2 else array

    @classmethod
    def _options_from_r(cls, fields: Fields) -> dict[str, Any]:
        return {}

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        options = cls._options_from_r(fields) | {"nboot": fields.required("nboot", as_count)}
        x = cls(
            **{name: fields.required(name, _as_sample) for name in ("X1", "X2", "X")},
            conf=fields.required("conf", as_number),
            call=format_call(cls.function, **options),
            **outputs_from_r(fields, cls._several_outputs),
            **options,
        )
        if len(x.X) != len(x.blocks()) * len(x.X1) or (x.y is not None and len(x.y) != len(x.X)):
            raise ValueError(f"the rows of X1, X and y do not match {x.call}")
        for key in x._row_names() if x.y is not None else ():
            setattr(x, key, fields.required(key, _as_estimates))
        return x

    def comparable(self) -> dict[str, Any]:
        samples = {name: comparable_sample(self[name]) for name in ("X1", "X2", "X")}
        return super().comparable() | samples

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

    def to_frame(self, field: Literal["S", "T", "S2", "D", "V"] | None = None) -> pd.DataFrame:
        """One of the tables, by default `S`. Several outputs come one below the other.

        Parameters
        ----------
        field : {"S", "T", "S2", "D", "V"}, optional
            A table that this estimator has. For a list of subsets, the default is their closed
            indices.

        Returns
        -------
        DataFrame
            A copy, with a row for each input or subset.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X1, X2 = r.randomLHS(100, 8), r.randomLHS(100, 8)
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
        choice: Literal[1, 2] = 1,
        y_col: int | str = 0,
        y_dim3: int | str = 0,
    ) -> "Axes":
        """Draw the indices less their bias, with their intervals, and return the Axes.

        Of more than 50 indices, the largest are drawn.

        Parameters
        ----------
        ax, ylim, title
            As in `pysensitivity.plot`. Without `ylim`, the axis shows 0 to 1 and every estimate.
        choice : {1, 2}
            2 draws the second-order indices of `sobolSalt`.
        y_col, y_dim3 : int or str
            One of several outputs, by name or by position from 0.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X1, X2 = r.randomLHS(100, 8), r.randomLHS(100, 8)
        >>> ax = ps.sobolSalt(ps.sobol_fun, X1, X2, scheme="B").plot(choice=2)
        """
        self._told_tables()
        captions, at = self._captions(), self.layout.pick(y_col, y_dim3)
        keys = [key for key in captions if (key == "S2") == (choice == 2)]
        if choice not in (1, 2) or not keys:
            raise ValueError(
                f'choice must be 1, or 2 for sobolSalt with scheme="B"; got {choice!r}.'
            )
        series = {captions[key]: less_bias(self._table(key, at)) for key in keys}
        label = "Share of the variance" if len(keys) > 1 else captions[keys[0]]
        last = series[captions[keys[-1]]]["original"].to_numpy()
        if len(last) > _MOST_PLOTTED:
            shown = np.sort(np.argsort(-np.abs(last), kind="stable")[:_MOST_PLOTTED])
            series = {caption: table.iloc[shown] for caption, table in series.items()}
            label += f": the {_MOST_PLOTTED} largest of {len(last):,}"
        title = dict(self.layout.outputs())[at] if title is None and at else title
        return plot_indices(series, label, self._span, ax, ylim, title)

    def _heading(self) -> str:
        return self.call

    def _sections(self) -> list[str]:
        """The paragraphs of R's print that follow the number of runs."""
        return [f"{_HEADINGS[key]}\n{self._printed(key)}" for key in self._captions()]

    def _printed(self, key: str) -> str:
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

    def __repr__(self) -> str:
        if self.y is None:
            return f"\nCall:\n{self.call}{self._before_tell}"
        runs = f"Model runs: {len(self.y)} "
        return "\n\n".join([f"\nCall:\n{self.call}", runs, *self._sections()])


def _as_sample(value: Any) -> Sample:
    return value.reset_index(drop=True) if isinstance(value, pd.DataFrame) else as_floats(value)


def _as_estimates(value: Any) -> Table:
    return as_table(value) if isinstance(value, pd.DataFrame) else as_floats(value)
