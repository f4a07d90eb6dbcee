"""What R-style results share: fields by attribute or by key, a notebook view and a plot."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from ..errors import listing
from ..storage import Saveable
from ..views.notebook import notebook_view
from ..views.plotting import SHARES, plot_indices
from .functions import RECORDS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class RList:
    """A dataclass that also reads like an R list: `x.n_knn`, `x["n_knn"]` or `x["n.knn"]`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def keys(self) -> list[str]:
        """The names of the fields.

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


class RResult(RList, Saveable, ABC):
    """A result with one or more tables of indices."""

    _records = RECORDS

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

        Without `ylim`, the axis shows every estimate, negative ones too.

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
        return plot_indices(tables, label, SHARES, ax, ylim, title)

    def _repr_html_(self) -> str:
        tables = self._tables()
        return notebook_view(self._heading(), tables, "" if tables else "Waiting for tell(x, y).")
