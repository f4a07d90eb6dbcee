"""What `extract` returns: first-order and total Sobol' indices, in each of R's two layouts."""

from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from ..objects.fields import Fields, as_table
from ..printing import format_table
from ..results import RResult
from .by_output import by_input, format_by_output

_FIRST, _TOTAL = "First-order Sobol'", "Total Sobol'"


class _Extracted(RResult):
    def _heading(self) -> str:
        return "First-order and total Sobol' indices"

    def to_frame(self) -> pd.DataFrame:
        """Both kinds of index side by side, with one row for each input.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
        >>> list(ps.extract(ps.shapleysobol_knn(ps.ishigami_fun, X)).to_frame())
        ['Sobol', 'Total Sobol']
        """
        return pd.concat(self._tables().values(), axis=1)


@dataclass(repr=False, eq=False)
class SobolIndices(_Extracted):
    """From `shapleysobol_knn`: first-order indices `Sobol`, and total indices `Sobol_tot`."""

    Sobol: pd.DataFrame
    Sobol_tot: pd.DataFrame

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        return cls(fields.required("Sobol", as_table), fields.required("Sobol.tot", as_table))

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {_FIRST: self.Sobol, _TOTAL: self.Sobol_tot}

    def __repr__(self) -> str:
        return f"$Sobol\n{format_table(self.Sobol)}\n\n$Sobol.tot\n{format_table(self.Sobol_tot)}\n"


@dataclass(repr=False, eq=False)
class SobolIndicesByOutput(_Extracted):
    """From `sobolshap_knn`: first-order indices `S` and total ones `T`, by output and input."""

    S: pd.DataFrame
    T: pd.DataFrame

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        return cls(fields.required("S", as_table), fields.required("T", as_table))

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables: dict[str, Any] = {}
        for caption, name in ((_FIRST, "S"), (_TOTAL, "T")):
            for output, column in by_input(self[name], name).items():
                suffix = f", {output}" if len(self.S) > 1 else ""
                tables[caption + suffix] = column.to_frame(name + suffix)
        return tables

    def __repr__(self) -> str:
        return f"$S\n{format_by_output(self.S)}\n\n$T\n{format_by_output(self.T)}\n"
