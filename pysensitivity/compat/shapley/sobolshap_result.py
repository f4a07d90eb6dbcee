"""The result of `sobolshap_knn`: `tell` computes it, and `extract` reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd

from ... import arguments
from ...core.subsets import members
from ...core.types import Floats, Ints
from ...r.stream import current
from ...validation.outputs import Outputs
from ...validation.table import Table, read_table
from ...views.axes import finish
from ...views.progress import progress_bar
from ..objects.fields import Fields, as_count, as_floats, as_positions, as_table
from ..printing import format_call
from .by_output import by_input, format_by_output, plot_across_outputs
from .extracted import SobolIndicesByOutput
from .knn_design import TIES_REMEDY, KnnDesign, as_sample
from .knn_elements import INDICATOR, KnnSample
from .knn_subsets import as_marks, list_subsets, shapley_from_closed, visited_subsets
from .neighbours import Twofold, warn_if_ties_matter

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False, kw_only=True)
class SobolShapResult(KnnDesign):
    """The arguments of `sobolshap_knn`, and once `y` is known, its estimates.

    `y` has a column for each output, and `S` and `Shap` have a row for each. With `U` 1 or 0,
    which `order` repeats, `S` has the first-order or total indices. Otherwise it has the closed
    indices of the subsets that the rows of `U` mark. With `return_shap`, `tell` fills in `U`, and
    `Shap` has the effects.
    """

    model: Any = None
    id_cat: Ints | None
    U: int | pd.DataFrame | None
    return_shap: bool
    randperm: bool
    n_perm: int
    y: pd.DataFrame | None = None
    S: pd.DataFrame | None = None
    Shap: pd.DataFrame | None = None
    order: int | None = None

    _several_outputs = True

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        X = fields.required("X", as_sample)
        options: dict[str, Any] = cls._options_from_r(fields) | {
            "id_cat": fields.optional("id.cat", as_positions),
            "U": fields.optional("U", lambda U: _as_U(U, list(X.columns))),
            "return_shap": bool(fields.required("return.shap", as_count)),
            "randperm": bool(fields.required("randperm", as_count)),
            "n_perm": fields.required("n.perm", as_count),
        }
        return cls(
            call=format_call("sobolshap_knn", **options),
            X=X,
            order=fields.optional("order", as_count),
            **{name: fields.optional(name, as_table) for name in ("y", "S", "Shap")},
            **options,
        )

    def comparable(self) -> dict[str, Any]:
        return super().comparable() | {"y": None if self.y is None else self.y.to_numpy()}

    def _table(self) -> Table:
        return read_table(self.X, self.id_cat, "id_cat")

    def _estimate(self, outputs: Outputs) -> None:
        table = self._table()
        names, p = table.names, len(table.names)
        sample = self._sample(table, outputs)
        perms = current().samples(p, p, self.n_perm) if self.return_shap and self.randperm else None
        subsets = self._subsets(p, perms)
        with progress_bar(len(subsets), "subsets") as bar:
            closed = sample.closed_indices(outputs.values, subsets, bar)

        order = self.U if isinstance(self.U, int) else None
        marks = as_marks(subsets, names)
        labels = list(marks.index) if order is None else names
        shown = Twofold(*(1 - VE if order == 0 else VE for VE in closed))
        main = (
            Twofold(*(self._shapley(VE, subsets, perms) for VE in closed))
            if self.return_shap
            else shown
        )
        warn_if_ties_matter(main, names if self.return_shap else labels, TIES_REMEDY)

        self.y = pd.DataFrame(outputs.values, table.index, outputs.names or ["Y1"])
        self.S = pd.DataFrame(shown.by_rule.T, outputs.names, labels)
        self.U, self.order = marks if order is None else order, order
        if self.return_shap:
            self.Shap = pd.DataFrame(main.by_rule.T, outputs.names, names)

    def _sample(self, table: Table, outputs: Outputs) -> KnnSample:
        listed = table.mask([] if self.id_cat is None else self.id_cat)
        factors = table.of_kind("text", "factor") | (listed & table.of_kind("boolean"))
        real = ~factors & ~listed
        values = self._coordinates(table, outputs, real, self.rescale and real.sum() > 1)
        values[:, listed & ~factors] *= INDICATOR
        return KnnSample(values, factors, self.method, self.n_knn, self.n_limit, factors_last=False)

    def _subsets(self, p: int, perms: Ints | None) -> list[Ints]:
        if perms is not None:
            return [np.sort(u) for u in visited_subsets(perms)]
        if self.return_shap or self.U is None:
            return [np.flatnonzero(row) for row in members(np.arange(1, 1 << p), p)]
        if isinstance(self.U, int):
            return list(list_subsets(p, self.U, None)[0].T)
        return [np.flatnonzero(row) for row in self.U.to_numpy()]

    def _shapley(self, closed: Floats, subsets: list[Ints], perms: Ints | None) -> Floats:
        if not self.noise:
            closed = closed.copy()
            closed[np.argmax([len(u) for u in subsets])] = 1
        return shapley_from_closed(closed, [u[:, None] for u in subsets], perms)

    def extract(self) -> SobolIndicesByOutput:
        """The first-order and total Sobol' indices that were estimated on the way to `Shap`.

        As in R, a total index is the estimated VE of the full set less that of the other inputs,
        whatever `noise` is.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
        >>> ps.sobolshap_knn(ps.ishigami_fun, X).extract().keys()
        ['S', 'T']
        """
        self._told_tables()
        if self.Shap is None or self.S is None or not isinstance(self.U, pd.DataFrame):
            raise ValueError("extract needs Shapley effects (U=None). Read x.S instead.")
        marks, closed = self.U.to_numpy(bool), self.S.to_numpy()
        p, size = marks.shape[1], marks.sum(axis=1)
        if min((size == 1).sum(), (size == p - 1).sum()) < p:
            raise ValueError(
                f"The n_perm={self.n_perm} permutations did not start and end with every input. "
                "Raise n_perm, or call sobolshap_knn with U=1 and U=0."
            )
        first = closed[:, size == 1][:, marks[size == 1].argmax(axis=0)]
        others = closed[:, size == p - 1][:, marks[size == p - 1].argmin(axis=0)]
        tables = (first, closed[:, size == p] - others)
        return SobolIndicesByOutput(*(pd.DataFrame(table, *self.Shap.axes) for table in tables))

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
        type_multout: Literal["lines", "points"] = "lines",
    ) -> "Axes":
        """Draw the indices, and return the Axes.

        With several outputs, each input is drawn across them, as `type_multout` says.

        Examples
        --------
        >>> import pysensitivity as ps
        >>> from pysensitivity import r
        >>> X = r.matrix(r.runif(300), ncol=3)
        >>> x = ps.sobolshap_knn(lambda X: X @ [[1, 2], [2, 1], [1, 1]], X)
        >>> x.plot(type_multout="points").get_xlabel()
        'Output'
        """
        lines = arguments.choice(type_multout, "type_multout", ("lines", "points")) == "lines"
        ((label, table),) = self._told_tables().items()
        if table.shape[1] == 1:
            return super().plot(ax, ylim, title)
        return finish(plot_across_outputs(table, label, lines, ax), ylim, title)

    def _caption(self) -> str:
        if self.return_shap:
            return "Shapley effects"
        return {1: "First-order indices", 0: "Total indices", None: "Closed indices"}[self.order]

    def _heading(self) -> str:
        return self.call

    def _tables(self) -> dict[str, pd.DataFrame]:
        name = "Shap" if self.return_shap else "S"
        return {} if self[name] is None else {self._caption(): by_input(self[name], name)}

    def __repr__(self) -> str:
        text = f"\nCall:\n{self.call}\n"
        if self.y is not None:
            text += f"\nModel runs: {self.y.size} \n"
        if self.Shap is not None:
            return f"{text}\n\n\n{self._caption()}: \n{format_by_output(self.Shap)}"
        if self.S is not None and self.order is not None:
            return f"{text}\n\n\n {self._caption()}: \n{format_by_output(self.S)}"
        return f"{text}(empty)"


def _as_U(U: Any, names: list[str]) -> int | pd.DataFrame:
    if U.ndim == 2:
        return as_marks([np.flatnonzero(row) for row in as_floats(U)], names)
    return [0.0, 1.0].index(as_floats(U).item())
