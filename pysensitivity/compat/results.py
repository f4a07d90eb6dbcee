"""What R-style results share: fields by attribute or by key, a notebook view and a plot.

`read_rds`, `from_r` and `assert_same_result` know nothing of any one function. They call the
methods `from_r_fields`, `comparable` and `parting_cause` of its result class.
"""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from ..errors import listing
from ..storage import Saveable
from ..validation.table import read_table
from ..views.notebook import notebook_view
from ..views.plotting import SHARES, plot_indices
from .functions import RECORDS
from .objects.fields import Fields

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Functions, and settings that change no number.
_NOT_COMPARED = {"model", "Xall", "xset", "call", "parl", "n_limit"}


class Parting(NamedTuple):
    """A field that feeds the later ones, and what it means if two runs first differ there."""

    field: str
    cause: str


class RList(Saveable, ABC):
    """A dataclass that also reads like an R list: `x.n_knn`, `x["n_knn"]` or `x["n.knn"]`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _records = RECORDS

    partings: ClassVar[tuple[Parting, ...]] = ()
    """The stages of a call, in order."""

    @classmethod
    @abstractmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        """Our object for R's own. A ValueError says what is wrong with it, in lower case."""

    def comparable(self) -> dict[str, Any]:
        """The fields that `assert_same_result` compares, labelled by input where they can be."""
        return {key: self[key] for key in self if key not in _NOT_COMPARED}

    def parting_cause(self, field: str, row: int) -> str:
        """What it means that two runs first differ at this `row` of one of the `partings`."""
        cause = dict(self.partings)[field]
        return f"{cause} The first difference is at row {row} of {field} (counted from 0)."

    def keys(self) -> list[str]:
        """The names of the fields.

        Returns
        -------
        list of str

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
        >>> ps.shapleySubsetMc(X, ps.ishigami_fun(X)).keys()
        ['shapley', 'cost', 'names']
        """
        return [field.name for field in dataclasses.fields(self) if field.repr]

    def __getitem__(self, name: str) -> Any:
        key = str(name).replace(".", "_")
        if key not in self.keys():
            raise KeyError(
                f"There is no field {name!r}; the fields are {listing(self.keys(), 30)}."
            )
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())


class RResult(RList):
    """A result with one or more tables of indices. Its plot always shows the range `_span`."""

    _span: ClassVar[tuple[float, float]] = SHARES

    @abstractmethod
    def _heading(self) -> str:
        """One line about how the result was made."""

    @abstractmethod
    def _tables(self) -> dict[str, pd.DataFrame]:
        """The indices by caption, the main ones first. Empty until the outputs are known."""

    def _told_tables(self) -> dict[str, pd.DataFrame]:
        if not (tables := self._tables()):
            raise ValueError("x has no outputs yet. Run the model on x.X, then call tell(x, y).")
        return tables

    def to_frame(self) -> pd.DataFrame:
        """The main indices, one row for each input.

        Returns
        -------
        DataFrame
            A copy, with any errors and intervals as further columns.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
        >>> ps.shapleySubsetMc(X, ps.ishigami_fun(X)).to_frame().shape
        (3, 1)
        """
        return next(iter(self._told_tables().values())).copy()

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
    ) -> "Axes":
        """Draw the indices, with their intervals if they have any, and return the Axes.

        Parameters
        ----------
        ax, ylim, title
            As in `pysensitivity.plot`. Without `ylim`, the axis shows every estimate, negative
            ones too.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
        >>> ax = ps.shapleySubsetMc(X, ps.ishigami_fun(X)).plot(ylim=(0, 1), title="Ishigami")
        """
        tables = self._told_tables()
        label = "Share of the variance" if len(tables) > 1 else next(iter(tables))
        return plot_indices(tables, label, self._span, ax, ylim, title)

    def _repr_html_(self) -> str:
        tables = self._tables()
        return notebook_view(self._heading(), tables, "" if tables else "Waiting for tell(x, y).")


def comparable_sample(X: Any) -> pd.DataFrame:
    """A sample as numbers. Levels are numbered as they first appear, as only equality counts."""
    table = read_table(X)
    values = table.values.copy()
    for j in np.flatnonzero(table.of_kind("text", "factor")):
        values[:, j] = pd.factorize(values[:, j])[0]
    return pd.DataFrame(values, columns=table.names)
