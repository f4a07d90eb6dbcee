"""The result of `shapleysobol_knn`: `tell` computes it, and `extract` reads it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ...core.subsets import binomials
from ...core.types import Floats, Ints
from ...errors import warn
from ...r.stream import current
from ..bootstrap import complement
from ..objects.fields import Fields, as_count, as_floats, as_positions, as_table, as_vector
from ..printing import format_call
from .extracted import SobolIndices
from .knn_bootstrap import SubsampledKnn
from .knn_elements import KnnSample
from .knn_subsets import list_subsets, r_layout, shapley_from_closed

# For each kind of U, the label of R's column and the start of R's title.
_LABELS = {
    None: ("original", "Shapley effects"),
    1: ("Sobol", "(full) First order Sobol' indices"),
    0: ("Total Sobol", "(independent) Total Sobol' indices"),
    "subsets": ("Closed Sobol", "Closed Sobol' indices"),
}


@dataclass(repr=False, eq=False, kw_only=True)
class KnnResult(SubsampledKnn):
    """The arguments of `shapleysobol_knn`, and once `y` is known, its estimates.

    Without `U`, `Shap` has the effects, `indices[k]` the subsets of size k as columns, `VE[k]`
    their closed Sobol' indices, and `w` the weights by size. With `U`, `Sobol` has the indices of
    the subsets in `indices`. With `nboot`, `conf_int` has the intervals. With `rescale`, `X`
    becomes the rescaled sample, as in R.
    """

    U: int | list[Ints] | None
    n_perm: int | None
    Shap: pd.DataFrame | None = None
    Sobol: pd.DataFrame | None = None
    w: Floats | None = None

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        options = cls._options_from_r(fields) | {
            "U": fields.optional("U", _as_subsets),
            "n_perm": fields.optional("n.perm", as_count),
        }
        return cls(
            call=format_call("shapleysobol_knn", **options),
            w=fields.optional("w", as_vector),
            **{name: fields.optional(name, as_table) for name in ("Shap", "Sobol")},
            **cls._rest_from_r(fields),
            **options,
        )

    def _estimate_indices(self, sample: KnnSample, y: Floats, names: list[str]) -> None:
        if self.U is None:
            self._estimate_shapley(sample, y, names)
            return
        groups = list_subsets(len(names), self.U, None)
        subsets = [u for group in groups for u in group.T]
        if isinstance(self.U, list):
            names = ["-".join(names[j] for j in u) for u in subsets]
        closed, _, table = self._measure(sample, y, subsets, lambda closed: closed, names)
        self.Sobol = pd.DataFrame({self._labels()[0]: self._as_shown(closed)}, index=names)
        self.conf_int = complement(table) if self.U == 0 and table is not None else table
        self.indices, self.n_perm = groups, None  # R drops n.perm too.

    def _as_shown(self, indices: Floats) -> Floats:
        return 1 - indices if self.U == 0 else indices

    def _estimate_shapley(self, sample: KnnSample, y: Floats, names: list[str]) -> None:
        p = len(names)
        perms = current().samples(p, p, self.n_perm) if self.n_perm else None
        groups = list_subsets(p, None, perms)
        subsets = [u for group in groups for u in group.T]
        full_set = [] if self.noise else [1.0]
        closed, effects, self.conf_int = self._measure(
            sample,
            y,
            subsets if self.noise else subsets[:-1],
            lambda closed: shapley_from_closed(np.append(closed, full_set), groups, perms),
            names,
        )
        self.Shap = pd.DataFrame({"original": effects}, index=names)
        self.VE, self.indices = r_layout(np.append(closed, full_set), groups)
        self.w = 1 / binomials(p - 1) if perms is None else np.ones(p)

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
        alone, left_out = np.argsort(self.indices[1][0]), np.argsort(-self.indices[-2].sum(axis=0))
        if (np.diff([alone, left_out[::-1]]) < 0).any():
            warn(
                "After n_perm, R's extract lists the indices in the order that the permutations "
                "met them, so it gives other values under the inputs' names. Here each input has "
                "its own, which R gives with U=1 and U=0."
            )
        return SobolIndices(
            pd.DataFrame({_LABELS[1][0]: self.VE[1][alone]}, index=names),
            pd.DataFrame({_LABELS[0][0]: 1 - self.VE[-2][left_out]}, index=names),
        )

    def _labels(self) -> tuple[str, str]:
        return _LABELS["subsets" if isinstance(self.U, list) else self.U]

    def _heading(self) -> str:
        if self.Sobol is None:  # R also says this while any U waits for its outputs.
            return f"{_LABELS[None][1]} estimation by {self._procedure()} procedure"
        return f"{self._labels()[1]} estimation by {self._procedure()}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = [table for table in (self.conf_int, self.Shap, self.Sobol) if table is not None]
        return {self._labels()[1]: tables[0]} if tables else {}


def _as_subsets(U: Any) -> int | list[Ints]:
    if isinstance(U, list):
        return [as_positions(subset).ravel() for subset in U]
    if U.ndim == 2:
        return [np.flatnonzero(row) for row in as_floats(U)]
    return [0.0, 1.0].index(as_floats(U).item())
