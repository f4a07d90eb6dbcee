"""The result of `fast99`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from ...core.screening import power_spectrum
from ...core.types import Floats, Ints
from ...validation.outputs import Outputs, refuse_constant
from ...views.stacked_bars import plot_stacked_bars
from ..designs import OTHER_MODELS, RDesign
from ..edited_design import check_rows
from ..names import input_names
from ..objects.fields import Fields, as_count, as_table, as_vector
from ..printing import format_call, format_table
from ..results import Parting
from .options import factor_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False, kw_only=True)
class FastResult(RDesign):
    """A design `X` of one block for each input, and once `y` is known, each block's variances.

    `V` is the whole variance, `D1` the part of the block's own input, and `Dt` the part of the
    others. `to_frame()` gives the first-order indices D1 / V and the total ones 1 − Dt / V.
    """

    model: Any = None
    M: int
    s: Floats
    omega: Ints
    X: pd.DataFrame
    call: str
    y: Floats | None = None
    V: Floats | None = None
    D1: Floats | None = None
    Dt: Floats | None = None

    partings = (
        Parting("omega", "The frequencies differ, so n, M or omega differ."),
        Parting("X", "The frequencies are the same, so q or q_arg differ."),
        OTHER_MODELS,
    )

    def _estimate(self, outputs: Outputs) -> None:
        check_rows(self.X, len(self.s) * len(self.omega))
        refuse_constant(outputs, "y", self)
        power, first = power_spectrum(outputs.plain().reshape(-1, len(self.s))), self.omega[0]

        def band(step: int, count: int) -> Floats:
            """The variance at the first multiples of a frequency; NaN if one is out of reach."""
            if step * count > power.shape[1]:
                return np.full(len(power), np.nan)
            return power[:, step - 1 : step * count : step].sum(axis=1)

        self.y, self.V = outputs.plain(), power.sum(axis=1)
        self.D1, self.Dt = band(first, self.M), band(1, first // 2)

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        M, s = fields.required("M", as_count), fields.required("s", as_vector)
        omega = fields.required("omega", as_vector).astype(np.int64)
        X = fields.required("X", as_table)
        call = format_call("fast99", factors=len(omega), n=len(s), M=M)
        if X.shape != (len(s) * len(omega), len(omega)):
            raise ValueError(f"the shape of X does not match {call}")
        told = {name: fields.optional(name, as_vector) for name in ("y", "V", "D1", "Dt")}
        return cls(M=M, s=s, omega=omega, X=X, call=call, **told)

    def _tables(self) -> dict[str, pd.DataFrame]:
        if self.V is None:
            return {}
        with np.errstate(invalid="ignore"):  # A block can be constant.
            columns = {"first order": self["D1"] / self.V, "total order": 1 - self["Dt"] / self.V}
        # The user may have replaced X by an array, or added columns for a simulator.
        names = input_names(self.X)
        if len(names) != len(self.V):
            names = factor_names(len(self.V))
        return {"Sobol' indices": pd.DataFrame(columns, index=names)}

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
    ) -> "Axes":
        """Draw each total index as a bar, split into main effect and interactions.

        Parameters
        ----------
        ax, ylim, title
            As in `pysensitivity.plot`. Without `ylim`, the axis shows 0 to 1 and every bar.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import pysensitivity as ps
        >>> ax = ps.fast99(ps.sobol_fun, 8, n=1003).plot(title="Sobol's g-function")
        """
        first, total = (column for _, column in self.to_frame().items())
        parts = {"Main effect": first, "Interactions": total - first}
        if first.isna().all():
            parts = {"Total effect": total}
        return plot_stacked_bars(pd.DataFrame(parts), "Share of the variance", ax, ylim, title)

    def _heading(self) -> str:
        return self.call

    def __repr__(self) -> str:
        if self.y is None:
            return f"\nCall:\n{self.call}\n(empty)"
        return (
            f"\nCall:\n{self.call}\n\nModel runs: {len(self.y)} \n\nEstimations of the indices:\n"
            f"{format_table(self.to_frame(), 'NA')}"
        )
