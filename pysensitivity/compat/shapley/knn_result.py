"""The result of `shapleysobol_knn`: `tell` computes it, and `extract` reads it."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from ...core.subsets import binomials
from ...core.types import Floats, Ints
from ...inputs import diagnostics
from ...inputs.outputs import Outputs, refuse_constant, sample_outputs
from ...inputs.table import Table, read_table
from ...r.stream import current
from ...views.progress import progress_bar
from ..bootstrap import basic_intervals, complement, subsamples, warn_if_too_few
from ..designs import OTHER_MODELS, RDesign
from ..objects.fields import (
    Fields,
    as_count,
    as_floats,
    as_number,
    as_positions,
    as_subsets_by_size,
    as_table,
    as_texts,
    as_vector,
    as_vectors,
)
from ..printing import format_call, format_table
from ..results import Parting, RList, comparable_sample
from .knn_elements import closed_indices, rescaled
from .knn_subsets import list_subsets, shapley_from_closed

# By U: the label of R's column, and the start of R's title.
_LABELS = {
    None: ("original", "Shapley effects"),
    1: ("Sobol", "(full) First order Sobol' indices"),
    0: ("Total Sobol", "(independent) Total Sobol' indices"),
    "subsets": ("Closed Sobol", "Closed Sobol' indices"),
}


@dataclass(repr=False, eq=False)
class SobolIndices(RList):
    """First-order indices `Sobol`, and total indices `Sobol_tot`."""

    Sobol: pd.DataFrame
    Sobol_tot: pd.DataFrame

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        return cls(fields.required("Sobol", as_table), fields.required("Sobol.tot", as_table))

    def __repr__(self) -> str:
        return f"$Sobol\n{format_table(self.Sobol)}\n\n$Sobol.tot\n{format_table(self.Sobol_tot)}\n"


@dataclass(repr=False, eq=False, kw_only=True)
class KnnResult(RDesign):
    """The arguments of `shapleysobol_knn`, and once `y` is known, its estimates.

    Without `U`, `Shap` has the effects, `indices[k]` the subsets of size k as columns, `VE[k]`
    their closed Sobol' indices, and `w` the weights by size. With `U`, `Sobol` has the indices of
    the subsets in `indices`. With `nboot`, `conf_int` has the intervals. With `rescale`, `X`
    becomes the rescaled sample, as in R.
    """

    call: str
    X: Any
    method: str
    n_knn: int
    n_limit: float
    U: int | list[Ints] | None
    n_perm: int | None
    noise: bool
    rescale: bool
    boot: bool
    nboot: int | None
    boot_level: float
    conf: float
    parl: int | None
    y: Floats | None = None
    Shap: pd.DataFrame | None = None
    Sobol: pd.DataFrame | None = None
    VE: list[Floats] | None = None
    indices: list[Ints] | None = None
    w: Floats | None = None
    conf_int: pd.DataFrame | None = None
    unscaled: Any = field(default=None, repr=False)

    partings = (
        Parting("X", "The samples differ, so the data, the seeds or the samplers differ."),
        OTHER_MODELS,
    )

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        options = {
            "method": fields.required("method", as_texts)[0],
            "n_knn": fields.required("n.knn", as_count),
            "U": fields.optional("U", _as_subsets),
            "n_perm": fields.optional("n.perm", as_count),
            "noise": bool(fields.required("noise", as_count)),
            "rescale": bool(fields.required("rescale", as_count)),
            "nboot": fields.optional("nboot", as_count) or None,
        }
        return cls(
            call=format_call("shapleysobol_knn", **options),
            X=fields.required("X", lambda X: X),
            n_limit=fields.required("n.limit", as_number),
            boot=options["nboot"] is not None,
            boot_level=fields.required("boot.level", as_number),
            conf=fields.required("conf", as_number),
            parl=fields.optional("parl", as_count),
            y=fields.optional("y", as_vector),
            VE=fields.optional("VE", as_vectors),
            indices=fields.optional("indices", as_subsets_by_size),
            w=fields.optional("w", as_vector),
            **{name: fields.optional(name, as_table) for name in ("Shap", "Sobol", "conf_int")},
            **options,
        )

    def comparable(self) -> dict[str, Any]:
        return super().comparable() | {"X": comparable_sample(self.X)}

    def _sample(self) -> Any:
        return self.X if self.unscaled is None else self.unscaled

    def _read_outputs(self, y: Any) -> Outputs:
        return sample_outputs(y, "y", read_table(self._sample()))

    def _estimate(self, outputs: Outputs) -> None:
        sample = self._sample()
        table = read_table(sample)
        diagnostics.warn_of_sample(table, diagnostics.distinct_counts(table), outputs.values)
        real, values = ~table.of_kind("text", "factor"), table.values.copy()
        if not self.rescale:
            remedy = "Pass rescale=True, or divide each numeric column by its standard deviation."
            diagnostics.warn_of_unequal_spreads(table, real, remedy)
        elif real.any():
            values[:, real] = rescaled(values[:, real])
        self._estimate_indices(table, values, outputs.plain())
        if self.rescale:
            self.unscaled, self.X = sample, _with_values(sample, values, real)

    def _estimate_indices(self, table: Table, values: Floats, y: Floats) -> None:
        (n, p), factors, stream = values.shape, table.of_kind("text", "factor"), current()
        perms = stream.samples(p, p, self.n_perm) if self.n_perm and self.U is None else None
        groups = list_subsets(p, self.U, perms)
        subsets = [u for group in groups for u in group.T]
        searched = subsets[:-1] if self.U is None and not self.noise else subsets
        k = self.n_knn if self.method == "knn" else None

        def estimate(rows: Ints) -> tuple[Floats, Floats]:
            refuse_constant(Outputs(y[rows, None], None), "y, in a subsample for nboot,")
            closed = np.ones(len(subsets))
            closed[: len(searched)] = closed_indices(
                values[rows], factors, y[rows], searched, k, self.parl, bar
            )
            return closed, (
                shapley_from_closed(closed, groups, perms) if self.U is None else closed
            )

        with progress_bar(len(searched) * (1 + (self.nboot or 0)), "subsets") as bar:
            closed, original = estimate(np.arange(n))
            size = round(n * self.boot_level)
            replicas = [estimate(rows)[1] for rows in subsamples(n, size, self.nboot or 0)]

        names = table.names
        if isinstance(self.U, list):
            names = ["-".join(names[j] for j in u) for u in subsets]
        if replicas:
            self.conf_int = self._intervals(original, np.array(replicas), names)
        main = pd.DataFrame(
            {self._labels()[0]: 1 - original if self.U == 0 else original}, index=names
        )
        self.y = y
        if self.U is not None:
            self.Sobol, self.indices, self.n_perm = main, groups, None  # R drops n.perm too
            return
        self.Shap, self.indices = main, [np.empty((0, 1), np.int64), *groups]
        self.VE = [np.zeros(1), *np.split(closed, np.cumsum([g.shape[1] for g in groups[:-1]]))]
        self.w = 1 / binomials(p - 1) if perms is None else np.ones(p)

    def _intervals(self, original: Floats, replicas: Floats, names: list[str]) -> pd.DataFrame:
        warn_if_too_few(len(replicas), self.conf)
        table = basic_intervals(original, replicas, self.conf, names)
        return complement(table) if self.U == 0 else table

    def extract(self) -> SobolIndices:
        """The first-order and total Sobol' indices that were estimated on the way to `Shap`.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
        >>> ps.shapleysobol_knn(ps.ishigami_fun, X).extract().keys()
        ['Sobol', 'Sobol_tot']
        """
        self._told_tables()
        if self.Shap is None or self.VE is None or self.indices is None:
            raise ValueError("extract needs Shapley effects (U=None). Read x.Sobol instead.")
        p, names = len(self.Shap), self.Shap.index
        if min(len(self.VE[1]), len(self.VE[-2])) < p:
            raise ValueError(
                f"The n_perm={self.n_perm} permutations did not start and end with every input. "
                "Raise n_perm, or call shapleysobol_knn with U=1 and U=0."
            )
        first = self.VE[1][np.argsort(self.indices[1][0])]
        total = 1 - self.VE[-2][np.argsort(-self.indices[-2].sum(axis=0))]
        return SobolIndices(
            pd.DataFrame({_LABELS[1][0]: first}, index=names),
            pd.DataFrame({_LABELS[0][0]: total}, index=names),
        )

    def _labels(self) -> tuple[str, str]:
        return _LABELS["subsets" if isinstance(self.U, list) else self.U]

    def _heading(self) -> str:
        method = "nearest-neighbor" if self.method == "knn" else "ranking"
        if self.Sobol is None:  # as in R, also while any U waits for its outputs
            return f"{_LABELS[None][1]} estimation by {method} procedure"
        return f"{self._labels()[1]} estimation by {method}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = [table for table in (self.conf_int, self.Shap, self.Sobol) if table is not None]
        return {self._labels()[1]: tables[0]} if tables else {}

    def __repr__(self) -> str:
        body = format_table(self.to_frame(), missing="NA") if self._tables() else "NULL"
        return f"\nCall:\n{self.call}\n\n{self._heading()}\n{body}"


def _as_subsets(U: Any) -> int | list[Ints]:
    if isinstance(U, list):
        return [as_positions(subset).ravel() for subset in U]
    return [np.flatnonzero(row) for row in as_floats(U)] if U.ndim == 2 else as_count(U)


def _with_values(sample: Any, values: Floats, real: Any) -> Any:
    if not isinstance(sample, pd.DataFrame):
        return values
    frame = sample.copy()
    for j in np.flatnonzero(real):
        frame.isetitem(int(j), values[:, j])
    return frame
