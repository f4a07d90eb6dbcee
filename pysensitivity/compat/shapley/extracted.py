"""What `extract` returns: first-order and total Sobol' indices, in each of R's two layouts."""

from typing import Any

import pandas as pd

from ..base.printing import format_table
from ..base.result import RResult

_FIRST, _TOTAL = "First-order Sobol'", "Total Sobol'"


def by_input(table: pd.DataFrame, label: str) -> pd.DataFrame:
    """The table with a row for each input. The column of a single output is named `label`."""
    return table.T if len(table) > 1 else table.T.set_axis([label], axis=1)


def format_by_output(table: pd.DataFrame) -> str:
    """R's print, in which the row of a single output has no name."""
    return format_table(table if len(table) > 1 else table.set_axis(["[1,]"]))


class _Extracted(RResult):
    def _heading(self) -> str:
        return "First-order and total Sobol' indices"

    def to_frame(self) -> pd.DataFrame:
        """Both kinds of index side by side, with one row for each input.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> X = ps.r.randomLHS(100, 3)
        >>> list(ps.extract(ps.shapleysobol_knn(ps.ishigami_fun, X)).to_frame())
        ['Sobol', 'Total Sobol']
        """
        return pd.concat(self._tables().values(), axis=1)


class SobolIndices(_Extracted):
    """From `shapleysobol_knn`: first-order indices `Sobol`, and total indices `Sobol_tot`."""

    Sobol: pd.DataFrame
    Sobol_tot: pd.DataFrame

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {_FIRST: self.Sobol, _TOTAL: self.Sobol_tot}

    def __repr__(self) -> str:
        return f"$Sobol\n{format_table(self.Sobol)}\n\n$Sobol.tot\n{format_table(self.Sobol_tot)}\n"


class SobolIndicesByOutput(_Extracted):
    """From `sobolshap_knn`: first-order indices `S` and total ones `T`, by output and input."""

    S: pd.DataFrame
    T: pd.DataFrame

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables: dict[str, Any] = {}
        for caption, name in ((_FIRST, "S"), (_TOTAL, "T")):
            for output, column in by_input(self[name], name).items():
                suffix = f", {output}" if len(self.S) > 1 else ""
                tables[caption + suffix] = column.to_frame(name + suffix)
        return tables

    def __repr__(self) -> str:
        return f"$S\n{format_by_output(self.S)}\n\n$T\n{format_by_output(self.T)}\n"
