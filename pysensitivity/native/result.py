"""The result of the Python interface."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import arguments
from ..core.types import Floats
from ..core.uncertainty import interval, ratio
from ..errors import listing, warn
from ..storage import Saveable
from ..views.notebook import notebook_view
from ..views.plotting import SHARES, plot_indices
from .estimates import Estimates
from .method import Method

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUANTITIES = ("effects", "sobol_first", "sobol_total", "variance", "explained")
_BIAS = "The intervals cover sampling error only: the bias of the neighbours lies outside them."
_VISIT = (
    'Raise the budget or, with few inputs, pass aggregation="subset". Along permutations of more '
    "than 12 inputs, only first-order and total indices are kept."
)


@dataclass(frozen=True, repr=False, eq=False)
class ShapleyResult(Saveable):
    """Shapley effects and Sobol' indices, with their errors.

    A quantity by input is a Series, or a DataFrame of inputs by outputs if there are several. With
    `noise=True`, effects and indices are shares of the explained variance.

    Attributes
    ----------
    cost : int
        The model runs that were spent. From a sample, each neighbour of a query counts as one.
    confidence : float
        The level of the intervals.
    variant : {"knn", "mix"} or None
        How neighbours were used, if they were.
    surrogate : bool
        Whether a surrogate served as a control variate.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> inputs = ps.Gaussian({"a": 0, "b": 0}, [[1, 0], [0, 4]])
    >>> result = ps.shapley_effects(lambda X: X.sum(axis=1), inputs, budget=30_000, rng=1)
    >>> result.effects.round(1).to_dict()
    {'a': 0.2, 'b': 0.8}
    >>> round(result.variance), result.estimator, result.aggregation
    (5, 'coupled', 'permutation')
    """

    method: Method
    estimates: Estimates
    names: list[str]
    outputs: list[str] | None
    scale: Floats
    cost: int
    confidence: float
    variant: str | None = None
    noise: bool = False
    surrogate: bool = False
    term_variances: Floats | None = None

    @property
    def estimator(self) -> str:
        """The estimator that was used."""
        return self.method.estimator

    @property
    def aggregation(self) -> str:
        """The aggregation that was used."""
        return self.method.aggregation

    @property
    def effects(self) -> Any:
        """The Shapley effects. They sum to 1, and are never clipped, so one may be negative."""
        return self._by_input("effects")

    @property
    def sobol_first(self) -> Any:
        """The first-order indices Var(E[Y | X_i]) / Var(Y), which count what correlates with i."""
        return self._by_input("sobol_first")

    @property
    def sobol_total(self) -> Any:
        """The total indices E[Var(Y | X_-i)] / Var(Y), which leave out what correlates with i."""
        return self._by_input("sobol_total")

    @property
    def variance(self) -> Any:
        """Var(Y)."""
        return self._by_output(self._estimate("variance")[0, 0] * self.scale**2)

    @property
    def explained(self) -> Any:
        """Var(E[Y | X]) / Var(Y) if it was estimated, with `noise=True`; otherwise None."""
        return self._by_output(self._estimate("explained")[0, 0]) if self.noise else None

    def sobol(self, subset: Any, closed: bool = True) -> Any:
        """The closed Sobol' index of some inputs, or with `closed=False` that of their interaction.

        `subset` lists names, or positions from 0. The closed index is V_u / Var(Y), and the
        interaction is Σ (−1)^|u − v| V_v / Var(Y) over the subsets v of u.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> inputs = ps.Gaussian([0, 0, 0], np.eye(3))
        >>> result = ps.shapley_effects(lambda X: X[:, 0] * X[:, 1], inputs, budget=40_000, rng=1)
        >>> round(result.sobol(["X1", "X2"], closed=False), 1)
        1.0
        """
        return self._by_output(self._sobol(subset, closed)[0])

    def sobol_frame(self, subsets: Sequence[Any], closed: bool = True) -> pd.DataFrame:
        """`sobol` for each of several subsets, with errors and intervals as in `to_frame`.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> result = ps.shapley_effects(ps.ishigami_fun, ps.Gaussian([0, 0, 0], np.eye(3)), rng=1)
        >>> result.sobol_frame([[0, 1], [0, 2]]).index.tolist()
        ['X1, X2', 'X1, X3']
        """
        chosen = [arguments.positions(subset, "subsets", self.names) for subset in subsets]
        if not chosen:
            raise ValueError("subsets is empty; list at least one subset.")
        labels = [", ".join(self.names[j] for j in subset) for subset in chosen]
        names = [[self.names[j] for j in subset] for subset in chosen]
        return self._frame(np.stack([self._sobol(x, closed) for x in names]), labels, "sobol")

    def to_frame(self, quantity: str = "effects") -> pd.DataFrame:
        """A quantity with its `std_error`, and the bounds `low` and `high` of its interval.

        `quantity` is "effects", "sobol_first", "sobol_total", "variance" or "explained". With
        several outputs, the rows are indexed by output and then by input.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> result = ps.shapley_effects(ps.ishigami_fun, ps.Gaussian([0, 0, 0], np.eye(3)), rng=1)
        >>> result.to_frame().columns.tolist()
        ['effect', 'std_error', 'low', 'high']
        """
        estimate = self._estimate(arguments.choice(quantity, "quantity", _QUANTITIES))
        if quantity in ("variance", "explained"):
            units = self.scale**2 if quantity == "variance" else 1.0
            return self._frame(estimate, [quantity], quantity, units)
        return self._frame(estimate, self.names, "effect" if quantity == "effects" else quantity)

    def plot(
        self,
        ax: "Axes | None" = None,
        ylim: Sequence[float] | None = None,
        title: str | None = None,
    ) -> "Axes":
        """Draw the effects with their intervals, a series for each output, and return the Axes.

        Examples
        --------
        >>> import numpy as np
        >>> import pysensitivity as ps
        >>> result = ps.shapley_effects(ps.ishigami_fun, ps.Gaussian([0, 0, 0], np.eye(3)), rng=1)
        >>> ax = result.plot(ylim=(0, 1))
        """
        frame = self.to_frame()
        series = {name: frame.loc[name] for name in self.outputs or []}
        label = "Share of the variance" if series else "Shapley effect"
        return plot_indices(series or {"Shapley effect": frame}, label, SHARES, ax, ylim, title)

    def _estimate(self, quantity: str) -> Floats:
        estimates, inputs = self.estimates, set(range(len(self.names)))
        if quantity == "variance":
            return estimates.variance[None]
        if quantity == "explained":
            if not self.noise:
                raise ValueError("The explained share is estimated only with noise=True.")
            return ratio(estimates.shared, estimates.variance)[None]
        if quantity == "effects":
            return ratio(estimates.parts, estimates.shared)
        first = quantity == "sobol_first"
        tops = np.stack(
            [
                self._closed({i}) if first else estimates.shared - self._closed(inputs - {i})
                for i in inputs
            ]
        )
        if (unseen := np.flatnonzero(np.isnan(tops).any(axis=(1, 2)))).size:
            warn(
                f"Too few permutations began or ended with {listing(self.names[j] for j in unseen)}"
                f", so their {quantity} indices or errors are NaN. Raise the budget."
            )
        return ratio(tops, estimates.shared)

    def _closed(self, subset: set[int]) -> Floats:
        """V_u; by the law of total variance it is also Var(Y) − E_-u."""
        if not self.method.residual:
            return self.estimates.element(subset)
        rest = set(range(len(self.names))) - subset
        return self.estimates.elements[-1] - self.estimates.element(rest)

    def _sobol(self, subset: Any, closed: bool) -> Floats:
        u = arguments.positions(subset, "subset", self.names).tolist()
        top = np.zeros_like(self.estimates.variance)
        for size in [len(u)] if arguments.flag(closed, "closed") else range(len(u) + 1):
            for v in combinations(u, size):
                top += (-1) ** (len(u) - size) * self._closed(set(v))
                if np.isnan(top[0]).any():
                    raise ValueError(
                        f"This index needs the subset {[self.names[j] for j in v]}, of which the "
                        f"permutations gave no estimate. {_VISIT}"
                    )
        return ratio(top, self.estimates.shared)

    def _by_input(self, quantity: str) -> Any:
        values = self._estimate(quantity)[:, 0]
        if self.outputs is None:
            label = "effect" if quantity == "effects" else quantity
            return pd.Series(values[:, 0], self.names, name=label)
        return pd.DataFrame(values, self.names, self.outputs)

    def _by_output(self, values: Floats) -> Any:
        return float(values[0]) if self.outputs is None else pd.Series(values, self.outputs)

    def _frame(self, estimate: Floats, rows: list[str], label: str, units: Any = 1) -> pd.DataFrame:
        bounds = interval(estimate, self.estimates.replicates, self.confidence)
        values = np.column_stack([(column * units).T.ravel() for column in bounds])
        index: Any = rows
        if self.outputs is not None:
            index = pd.MultiIndex.from_product([self.outputs, rows], names=["output", "input"])
        return pd.DataFrame(values, index, [label, *bounds._fields[1:]])

    def _heading(self) -> str:
        how = [self.estimator, self.aggregation, self.variant, self.surrogate and "surrogate"]
        return (
            f"Shapley effects ({', '.join(x for x in how if x)}), cost {self.cost:,}, "
            f"{100 * self.confidence:g}% intervals"
        )

    def _notes(self) -> list[str]:
        notes = [_BIAS] if self.variant else []
        if self.noise:
            shares = ", ".join(f"{share:.3f}" for share in np.atleast_1d(self.explained))
            notes.insert(0, f"Explained share of the variance: {shares}.")
        return notes

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.4f}".format)
        return "\n".join([self._heading(), table, *self._notes()])

    def _repr_html_(self) -> str:
        tables = {"Shapley effect": self.to_frame()}
        return notebook_view(self._heading(), tables, " ".join(self._notes()))
