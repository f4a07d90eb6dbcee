"""The result of `shapleyPermRand` and `shapleyPermEx`, and R's formulas for its three tables."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from ... import arguments
from ...core.aggregation import by_input, permutation_gains
from ...core.terms import conditional_variance, standardise
from ...core.types import Bools, Floats, Ints
from ...validation.outputs import Outputs, refuse_constant
from ..designs import RDesign
from ..objects.fields import (
    Fields,
    as_count,
    as_floats,
    as_number,
    as_positions,
    as_table,
    as_texts,
    as_vector,
)
from ..printing import format_call, format_table
from ..results import Parting

_Z = 1.96
_SECTIONS = (
    "Shapley' effects",
    "Full first order Sobol' indices",
    "Independent total Sobol' indices",
)
INTERNALS = ("Sh", "ShSE", "Vsob", "Tsob", "VarY", "EY")


@dataclass(repr=False, eq=False, kw_only=True)
class PermResult(RDesign):
    """A design `X`, and once its outputs `y` are known, three tables of indices.

    `Shapley` has the Shapley effects, `SobolS` the full first-order Sobol' indices and `SobolT`
    the independent total ones. `V` and `E` are the variance and mean of the first `Nv` outputs.
    `perms` counts from 0.
    """

    function: ClassVar[str]
    model: Any = None
    Xall: Any = None
    xset: Any = None
    d: int
    Nv: int
    No: int
    Ni: int
    X: Floats
    colnames: list[str]
    perms: Ints
    call: str
    y: Floats | None = None
    Shapley: pd.DataFrame | None = None
    SobolS: pd.DataFrame | None = None
    SobolT: pd.DataFrame | None = None
    V: float | None = None
    E: float | None = None
    returned: dict[str, Any] = field(default_factory=dict, repr=False)

    partings = (
        Parting(
            "perms",
            "The permutations differ, so the seeds differ, or something else drew from the stream "
            "between the seeding and the call.",
        ),
        *RDesign.partings,
    )

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        names = [x for x in ("d", "Nv", "m", "No", "Ni") if x in cls.__dataclass_fields__]
        sizes = {name: fields.required(name, as_count) for name in names}
        x = cls(
            X=fields.required("X", as_floats),
            colnames=fields.required("colnames", as_texts),
            perms=fields.required("perms", as_positions),
            call=format_call(cls.function, **sizes),
            y=fields.optional("y", as_vector),
            **{name: fields.optional(name, as_table) for name in ("Shapley", "SobolS", "SobolT")},
            **{name: fields.optional(name, as_number) for name in ("V", "E")},
            **sizes,
        )
        for name in INTERNALS:
            if name in fields.items:
                convert = as_number if name in ("VarY", "EY") else as_vector
                x.returned[name] = fields.required(name, convert)
        m = sizes.get("m", len(x.perms))
        if x.perms.shape != (m, x.d) or x.X.shape != (x.Nv + m * (x.d - 1) * x.No * x.Ni, x.d):
            raise ValueError(f"the shapes of X and perms do not match {x.call}")
        return x

    def comparable(self) -> dict[str, Any]:
        fields = super().comparable() | {"X": pd.DataFrame(self.X, columns=self.colnames)}
        for key, rows in self.lone_estimates().items():
            if fields.get(key) is not None:
                fields[key] = fields[key].copy()
                if key == "ShSE":
                    fields[key][rows] = np.nan
                else:
                    fields[key].iloc[rows, 1:] = np.nan
        return fields

    def parting_cause(self, field: str, row: int) -> str:
        cause = super().parting_cause(field, row)
        if field != "X":
            return cause
        if row < self.Nv:
            return f"{cause[:-1]}, which Xall drew."
        order, j = divmod((row - self.Nv) // (self.No * self.Ni), self.d - 1)
        Sj, Sjc = self.perms[order, : j + 1].tolist(), self.perms[order, j + 1 :].tolist()
        return f"{cause[:-1]}, which Xset drew, for Sj={Sj} and Sjc={Sjc}."

    def tell(self, y: Any = None, return_var: Any = None) -> Self:
        """Complete this object, in place, with one output for each row of `X`, and return it.

        If the outputs are refused, nothing changes, and `tell` can be called again. `return_var`
        adds fields with R's names for some intermediate values: any of "Sh", "ShSE", "Vsob",
        "Tsob", "VarY" and "EY".

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> inputs = ps.Gaussian([0, 0], np.eye(2))
        >>> x = ps.shapleyPermEx(None, inputs.Xall, inputs.Xset, d=2, Nv=100, No=10)
        >>> x.tell(x.X.sum(axis=1)).Shapley.shape
        (2, 4)
        """
        asked = [
            arguments.choice(x, "return_var", INTERNALS) for x in arguments.as_list(return_var)
        ]
        super().tell(y)
        shapley, first, total = (table.to_numpy().T for table in self._tables().values())
        columns = (shapley[0], shapley[1], first[0], total[0])
        values = (*(column.copy() for column in columns), self.V, self.E)
        self.returned = {name: values[INTERNALS.index(name)] for name in asked}
        return self

    def _estimate(self, outputs: Outputs) -> None:
        refuse_constant(outputs, "y", self, self.Nv)
        centred, scale = standardise(outputs.plain())
        variance = conditional_variance(centred[: self.Nv])
        groups = centred[self.Nv :].reshape(len(self.perms), self.d - 1, self.No, self.Ni)
        terms = conditional_variance(np.moveaxis(groups, -1, 0)) / variance
        chains = np.pad(terms.mean(axis=2), [(0, 0), (1, 1)], constant_values=[(0, 0), (0, 1)])
        gains = permutation_gains(chains, self.perms)
        error, reach = self._shapley_error(gains, terms)
        first, first_error = self._end(chains[:, -2], self.perms[:, -1])
        total, total_error = self._end(chains[:, 1], self.perms[:, 0])

        self.y = outputs.plain()
        self.V, self.E = float(variance * scale * scale), float(self.y[: self.Nv].mean())
        self.Shapley = self._table(gains.mean(axis=0), error, reach)
        self.SobolS = self._table(1 - first, first_error, _Z)
        self.SobolT = self._table(total, total_error, _Z)

    @abstractmethod
    def _shapley_error(self, gains: Floats, terms: Floats) -> tuple[Floats, float]:
        """The standard errors of the effects, and how many of them an interval reaches."""

    @abstractmethod
    def _sobol_error(self, elements: Floats) -> float:
        """The standard error of the mean of two or more elements."""

    def _end(self, elements: Floats, inputs: Ints) -> tuple[Floats, Floats]:
        """For each input, the mean and error of the elements of the permutations that it ends."""
        groups = [elements[inputs == i] for i in range(self.d)]
        means = [group.mean() if len(group) else np.nan for group in groups]
        errors = [self._sobol_error(group) if len(group) > 1 else np.nan for group in groups]
        return np.array(means), np.array(errors)

    def _table(self, value: Floats, error: Floats, reach: float) -> pd.DataFrame:
        low, high = value - reach * error, value + reach * error
        columns = {"original": value, "std. error": error, "min. c.i.": low, "max. c.i.": high}
        return pd.DataFrame(columns, index=self.colnames)

    def lone_estimates(self) -> dict[str, Bools]:
        """By field, the inputs whose error rests on one permutation: NaN here, and noise in R.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> inputs = ps.Gaussian([0, 0], [[1, 0], [0, 1]])
        >>> x = ps.shapleyPermEx(None, inputs.Xall, inputs.Xset, d=2, Nv=100, No=10)
        >>> x.lone_estimates()["SobolS"].tolist()
        [True, True]
        """
        starts, ends = (np.bincount(self.perms[:, j], minlength=self.d) == 1 for j in (0, -1))
        single = np.full(self.d, len(self.perms) == 1)
        return {"Shapley": single, "ShSE": single, "SobolS": ends, "SobolT": starts}

    def keys(self) -> list[str]:
        return [*super().keys(), *self.returned]

    def __getattr__(self, name: str) -> Any:
        if name in INTERNALS and name in self.returned:
            return self.returned[name]
        raise AttributeError(f"{type(self).__name__} has no field {name!r}")

    def _heading(self) -> str:
        return self.call

    def _tables(self) -> dict[str, pd.DataFrame]:
        captions = ("Shapley effect", "Full first-order Sobol'", "Independent total Sobol'")
        tables = (self.Shapley, self.SobolS, self.SobolT)
        return {} if self.y is None else dict(zip(captions, tables, strict=True))

    def __repr__(self) -> str:
        text = f"\nCall:\n{self.call}"
        if self.y is not None:
            text += f"\n\nModel runs: {len(self.y)} "
            for section, table in zip(_SECTIONS, self._tables().values(), strict=True):
                text += f"\n\n{section}:\n{format_table(table)}"
        return text


@dataclass(repr=False, eq=False, kw_only=True)
class PermRandResult(PermResult):
    """A `PermResult` on `m` random permutations."""

    function = "shapleyPermRand"
    m: int

    def _shapley_error(self, gains: Floats, terms: Floats) -> tuple[Floats, float]:
        return (_error_of_mean(gains) if self.m > 1 else np.full(self.d, np.nan)), 2

    def _sobol_error(self, elements: Floats) -> float:
        return float(_error_of_mean(elements))


@dataclass(repr=False, eq=False, kw_only=True)
class PermExResult(PermResult):
    """A `PermResult` on all the permutations. Its errors are R's, which are not calibrated."""

    function = "shapleyPermEx"

    def _shapley_error(self, gains: Floats, terms: Floats) -> tuple[Floats, float]:
        spreads = np.pad(terms.var(axis=2), [(0, 0), (0, 1)], mode="edge")
        return np.sqrt(by_input(spreads, self.perms).mean(axis=0) / self.No), _Z

    def _sobol_error(self, elements: Floats) -> float:
        # R takes the sum of the squares here, where a variance needs their mean.
        excess = np.square(elements).sum() - elements.mean() ** 2
        return float(np.sqrt(excess / (self.No * len(elements))))


def _error_of_mean(values: Floats) -> Floats:
    return np.sqrt(values.var(axis=0) / len(values))
