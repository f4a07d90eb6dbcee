"""The base of `shapleysobol_knn` and `pme_knn`: one output, and intervals from subsamples."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import field
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.types import Bools, Floats, Ints
from ...errors import warn
from ...validation.outputs import Outputs, refuse_constant
from ...validation.table import Table, read_table
from ...views.progress import progress_bar
from ..base.bootstrap import bootstrap, subsamples
from ..base.fields import Field, SubsetsBySize, Workers, as_count
from ..base.printing import format_table
from ..base.tolerance import read_conf
from .knn_design import TIES_REMEDY, KnnDesign
from .knn_elements import KnnSample
from .neighbours import Twofold, warn_if_ties_matter


def read_boot_options(
    n: int, n_knn: int, nboot: Any, boot_level: Any, conf: Any, parl: Any
) -> dict[str, Any]:
    """The checked arguments about subsamples, for a sample of `n` rows."""
    options = {
        "nboot": None if nboot is None or nboot == 0 else arguments.count(nboot, "nboot", 2),
        "boot_level": arguments.number(boot_level, "boot_level", 0, 1),
        "conf": read_conf(conf, nboot),
        "parl": arguments.workers(parl, "parl"),
    }
    if nboot and round(n * boot_level) < n_knn:
        raise ValueError(
            f"boot_level={boot_level} leaves {round(n * boot_level)} rows in a subsample, too few "
            f"for n_knn={n_knn}. Raise boot_level."
        )
    return options | {"boot": bool(nboot)}


class SubsampledKnn(KnnDesign):
    """With `rescale`, `X` becomes the rescaled sample, as in R, and `unscaled` keeps the first."""

    boot: bool
    nboot: Annotated[int | None, Field(lambda nboot: as_count(nboot) or None)]
    boot_level: float
    conf: float = 0.95
    parl: Workers
    y: Floats | None = None
    VE: list[Floats] | None = None
    indices: SubsetsBySize | None = None
    conf_int: pd.DataFrame | None = None
    unscaled: Annotated[Any, Field(in_r=False)] = field(default=None, repr=False)

    def _table(self) -> Table:
        return read_table(self.X if self.unscaled is None else self.unscaled)

    def _estimate(self, outputs: Outputs) -> dict[str, Any]:
        table = self._table()
        if self.unscaled is not None:
            warn(
                "This is a second tell with rescale=True. R would rescale the rescaled X, and "
                "give other values. Here it starts from the unscaled X, as a new call does in both."
            )
        factors = table.of_kind("text", "factor")
        values = self._coordinates(table, outputs, ~factors, self.rescale)
        sample = KnnSample(values, factors, self.method, self.n_knn, self.n_limit, True, self.parl)
        estimates = self._indices(sample, outputs.values, table.names)
        if self.rescale:
            unscaled = self.X if self.unscaled is None else self.unscaled
            estimates |= {"unscaled": unscaled, "X": _with_values(unscaled, values, ~factors)}
        return estimates

    @abstractmethod
    def _indices(self, sample: KnnSample, y: Floats, names: list[str]) -> dict[str, Any]:
        """The estimates, from what `_measure` returns. `y` has one column."""

    def _measure(
        self,
        sample: KnnSample,
        y: Floats,
        subsets: Sequence[Ints],
        aggregate: Callable[[Floats], Floats],
        names: list[str],
    ) -> tuple[Floats, Floats, pd.DataFrame | None]:
        """VE of the `subsets`, the indices `aggregate(VE)`, and with `nboot` their intervals."""
        n, nboot = len(y), self.nboot or 0
        size, toured = round(n * self.boot_level), any(map(sample.needs_tour, subsets))
        self._warn_if_parl_matters(toured)

        def estimate(rows: Ints) -> Floats:
            refuse_constant(Outputs(y[rows], None), "y, in a subsample for nboot,")
            closed = sample.subsample(rows).closed_indices(y[rows], subsets, bar)
            return aggregate(closed.by_rule[:, 0])

        again = bool(nboot and toured)  # R centres the intervals on new tours of the whole sample.
        with progress_bar(len(subsets) * (1 + again + nboot), "subsets") as bar:
            closed, at_random = (VE[:, 0] for VE in sample.closed_indices(y, subsets, bar))
            indices = aggregate(closed)
            centre = estimate(np.arange(n)) if again else indices
            draws = subsamples(n, size, nboot)
            table = bootstrap(centre, estimate, draws, self.conf, names, progress=False)
        if (closed != at_random).any():
            both = Twofold(self._as_shown(indices), self._as_shown(aggregate(at_random)))
            warn_if_ties_matter(both, names, TIES_REMEDY)
        return closed, indices, table if nboot else None

    def _as_shown(self, indices: Floats) -> Floats:
        """The indices as the result's table has them."""
        return indices

    def _warn_if_parl_matters(self, toured: bool) -> None:
        if self.parl is not None and (toured or (self.nboot and self.parl != 1)):
            warn(
                f"With parl, R draws its {'tours' if toured else 'subsamples'} from other random "
                "streams, and gives other values. These are the values that R gives without parl. "
                "Leave it out: every core is used by default."
            )

    def _procedure(self) -> str:
        return "nearest-neighbor" if self.method == "knn" else "ranking"

    def _printed(self) -> str:
        body = format_table(self.to_frame(), missing="NA") if self._tables() else "NULL"
        return f"\n\n{self._heading()}\n{body}"


def _with_values(sample: Any, values: Floats, real: Bools) -> Any:
    if not isinstance(sample, pd.DataFrame):
        return values
    frame = sample.copy()
    for j in np.flatnonzero(real):
        frame.isetitem(int(j), values[:, j])
    return frame
