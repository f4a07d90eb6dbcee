"""The result of `morris`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from ...core.screening import simplex_effects, step_effects
from ...core.types import Floats
from ...errors import ModelError
from ...validation.outputs import Outputs, varying_outputs
from ...views.named_points import plot_named_points
from ..edited_design import edited_points
from ..objects.fields import Fields, as_count, as_floats, as_texts, as_vector
from ..printing import format_call, format_table
from ..several_outputs import SINGLE, Layout, Names, SeveralOutputs, one_output, outputs_from_r
from .options import NamedList, factor_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False, kw_only=True)
class MorrisResult(SeveralOutputs):
    """A design `X` of trajectories, p + 1 rows each, and once `y` is known, the effects `ee`.

    `ee` is an array (trajectories, p), with the further axes of `y`. `to_frame()` gives its mean
    `mu`, its mean size `mu.star` and its standard deviation `sigma`.
    """

    model: Any = None
    factors: int | list[str]
    r: int
    design: dict[str, Any]
    binf: Floats
    bsup: Floats
    scale: bool
    X: Floats
    call: str
    y: Floats | None = None
    ee: Floats | None = None
    output_names: Names = field(default_factory=list, repr=False)

    _several_outputs = True

    def __post_init__(self) -> None:
        self.design = NamedList(self.design)

    def _estimate(self, outputs: Outputs, layout: Layout = SINGLE) -> None:
        varying_outputs(outputs, "y", self)  # One constant output among several has effects of 0.
        p, X = len(self.binf), edited_points(self.X, factor_names(self.factors))
        if len(X) % (p + 1):
            raise ValueError(
                f"x.X was changed to {len(X):,} rows, but each trajectory has {p + 1}. To leave "
                "out a failed run, drop its whole trajectory from x.X and from y."
            )
        points = (X - self.binf) / (self.bsup - self.binf) if self.scale else X
        paths = points.reshape(-1, p + 1, p)
        y = outputs.values.reshape(len(paths), p + 1, -1)
        if self.design["type"] == "simplex":
            effects = simplex_effects(paths, y)
        else:
            moves = np.diff(paths, axis=1) != 0
            if not ((moves.sum(axis=1) == 1) & (moves.sum(axis=2) == 1)).all():
                raise ModelError(
                    "Each step of x.X must move one input, and no longer does. If you changed x.X, "
                    "leave it as it was, and transform the inputs inside the model.",
                    self,
                    layout.fold(outputs.values),
                    np.empty(0, np.int64),
                )
            effects = step_effects(paths, y)
        self.y, self.output_names = layout.fold(outputs.values), layout.names
        self.ee = layout.fold(effects)

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        factors = fields.required(
            "factors", lambda x: as_texts(x) if x.dtype == object else as_count(x)
        )
        values = fields.required("design", lambda items: [_as_entry(item) for item in items])
        design = dict(zip(fields.items["design"].marks("names"), values, strict=True))
        r = fields.required("r", as_count)
        x = cls(
            factors=factors,
            r=r,
            design=design,
            **{name: fields.required(name, as_vector) for name in ("binf", "bsup")},
            scale=bool(fields.required("scale", as_count)),
            X=fields.required("X", as_floats),
            call=format_call("morris", factors=factors, r=r),
            ee=fields.optional("ee", as_floats),
            **outputs_from_r(fields, several=True),
        )
        p = len(factor_names(factors))
        if x.X.shape[1:] != (p,) or len(x.X) % (p + 1) or "type" not in design:
            raise ValueError(f"its X or its design is not one for {p} inputs")
        return x

    def comparable(self) -> dict[str, Any]:
        fields, names = super().comparable(), factor_names(self.factors)
        fields |= {f"design[{key!r}]": value for key, value in fields.pop("design").items()}
        if self.ee is not None and self.ee.ndim == 2:
            fields["ee"] = pd.DataFrame(self.ee, columns=names)
        return fields | {"X": pd.DataFrame(np.asarray(self.X), columns=names)}

    def _measures(self) -> dict[str, Floats]:
        """Each has one row for each input, and the further axes of y."""
        ee = self["ee"]
        sigma = ee.std(axis=0, ddof=1) if len(ee) > 1 else np.full(ee.shape[1:], np.nan)
        return {"mu": ee.mean(axis=0), "mu.star": np.abs(ee).mean(axis=0), "sigma": sigma}

    def _table(self, measures: dict[str, Floats], at: tuple[int, ...]) -> pd.DataFrame:
        columns = {name: one_output(values, at) for name, values in measures.items()}
        return pd.DataFrame(columns, factor_names(self.factors))

    def _tables(self) -> dict[str, pd.DataFrame]:
        if self.ee is None:
            return {}
        return {"Elementary effects": self._by_output(partial(self._table, self._measures()))}

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
        *,
        xlim: Sequence[float] | None = None,
        y_col: int | str = 0,
        y_dim3: int | str = 0,
    ) -> "Axes":
        """Draw `sigma` against `mu.star`, as named points, and return the Axes.

        Parameters
        ----------
        ax, ylim, title
            As in `pysensitivity.plot`.
        xlim : pair of numbers, optional
            The range of `mu.star`. Narrow it to name the points that crowd near 0.
        y_col, y_dim3 : int or str
            One of several outputs, by name or by position from 0.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import pysensitivity as ps
        >>> design = {"type": "oat", "levels": 6, "grid.jump": 3}
        >>> ax = ps.morris(ps.morris_fun, 20, 10, design).plot(title="Screening")
        """
        self._told_tables()
        if len(self["ee"]) < 2:
            raise ValueError("One trajectory gives no sigma to plot. Use r=2 or more.")
        at = self.layout.pick(y_col, y_dim3)
        title = dict(self.layout.outputs())[at] if title is None and at else title
        table = self._table(self._measures(), at)[["mu.star", "sigma"]]
        labels = ("μ*, the mean size of the effects", "σ, their standard deviation")
        return plot_named_points(table, labels, ax, xlim, ylim, title)

    def _heading(self) -> str:
        return self.call

    def _printed(self) -> str:
        layout, measures = self.layout, self._measures()
        if not layout.shape:
            return format_table(self._table(measures, ()), "NA")

        def matrix(title: str, values: Floats) -> str:
            table = pd.DataFrame(values, factor_names(self.factors), layout.labels(0, "[,{}]"))
            return f"{title} :\n{format_table(table, 'NA')}\n"

        parts = []
        for name, values in measures.items():
            if len(layout.shape) == 1:
                parts.append(matrix(name, values))
            else:
                pages = enumerate(layout.labels(1, "Component {}"))
                parts += [f"{'-' * 16}\n{name}:\n", *(matrix(x, values[..., j]) for j, x in pages)]
        return "\n".join(parts)

    def __repr__(self) -> str:
        body = "(empty)" if self.y is None else f"Model runs: {len(self.y)} \n{self._printed()}"
        return f"\nCall:\n{self.call}\n\n{body}"


def _as_entry(value: Any) -> Any:
    if value.dtype == object:
        return as_texts(value)[0]
    return as_vector(value) if value.size > 1 else as_floats(value).item()
