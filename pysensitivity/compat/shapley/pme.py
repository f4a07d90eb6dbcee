"""`pme_knn`."""

from typing import Any

import numpy as np
import pandas as pd

from ... import arguments
from ...core.aggregation import proportional_potentials, proportional_value
from ...core.subsets import members, sizes
from ...core.types import Floats, Ints
from ...errors import listing, warn
from ...validation.models import ModelLike
from ...validation.table import read_table
from ..base.design import read_r_model
from .knn_bootstrap import SubsampledKnn, read_boot_options
from .knn_design import describe_call, read_knn_options
from .knn_elements import KnnSample, Method
from .knn_subsets import bitmasks, check_all_subsets, list_subsets, r_layout

_FAR_OUTSIDE = 0.1


class PmeResult(SubsampledKnn):
    """The arguments of `pme_knn`, and once `y` is known, its estimates.

    `PME` has the effects, `indices[k]` the subsets of size k as columns, and `VE[k]` their values
    in the game that was shared out. With `nboot`, `conf_int` has the intervals. With `rescale`,
    `X` becomes the rescaled sample, as in R.
    """

    tol: float | None
    marg: bool
    PME: pd.DataFrame | None = None

    _call_fields = "method n_knn n_limit noise rescale nboot tol marg"

    def _indices(self, sample: KnnSample, y: Floats, names: list[str]) -> dict[str, Any]:
        groups, tol = list_subsets(len(names), None, None), self.tol or 0.0
        subsets, masks = [u for group in groups for u in group.T], bitmasks(groups)

        def game(closed: Floats) -> Floats:
            values = np.append(np.zeros(len(masks)), closed[-1] if self.noise else 1.0)
            values[masks[:-1]] = closed[: len(masks) - 1]
            return values[-1] - values[::-1] if self.marg else values

        # R draws one tour of the full set that it never uses, and with noise a second that it does.
        full_sets = self.noise + sample.needs_tour(subsets[-1])
        closed, effects, intervals = self._measure(
            sample,
            y,
            subsets[:-1] + subsets[-1:] * full_sets,
            lambda closed: _effects(game(closed), tol),
            names,
        )
        _warn_if_unsound(game(closed), tol, effects, names)
        PME = pd.DataFrame({"original": effects}, index=names)
        return {"PME": PME, "conf_int": intervals, **r_layout(game(closed)[masks], groups)}

    def _heading(self) -> str:
        return f"Proportional marginal effects estimation by {self._procedure()} procedure"

    def _tables(self) -> dict[str, pd.DataFrame]:
        table = self.PME if self.conf_int is None else self.conf_int
        return {} if table is None else {"Proportional marginal effects": table}


def pme_knn(
    model: ModelLike | None = None,
    X: Any = None,
    method: Method = "knn",
    tol: float | None = None,
    marg: bool = True,
    n_knn: float = 2,
    n_limit: float = 2000,
    noise: bool = False,
    rescale: bool = False,
    nboot: float | None = None,
    boot_level: float = 0.8,
    conf: float = 0.95,
    parl: int | None = None,
    **model_args: Any,
) -> PmeResult:
    """Proportional marginal effects from a sample, with R's numbers from R's seed.

    Like Shapley effects they share out the variance. But an input that the model does not use
    gets 0, even if it is correlated with one that it does use. The closed Sobol' indices VE_u of
    all 2ᵖ subsets are estimated as in `shapleysobol_knn`.

    Parameters
    ----------
    model : function, fitted object with `predict`, or None
        It runs once on each row of `X`. With None, give the outputs to `tell(x, y)`.
    X : array or data frame of shape (N, p)
        Required. Text and categorical columns are factors.
    method : {"knn", "rank"}
        As in `shapleysobol_knn`.
    tol : float, optional
        A subset whose value is at most this in size counts as having no effect; 0 by default.
        Estimates are seldom exactly 0, so an unused input needs a `tol` above their noise.
    marg : bool
        Share out the total indices, VE_all − VE_(all but u). With False, share out VE_u.
    n_knn, n_limit, noise, rescale, nboot, boot_level, conf, parl
        As in `shapleysobol_knn`.
    **model_args
        `loop`, and keywords for the model.

    Returns
    -------
    PmeResult
        With the effects `PME`, and `conf_int` if `nboot` is given.

    References
    ----------
    Herin, Il Idrissi, Chabridon and Iooss (2024). Proportional marginal effects for global
    sensitivity analysis. SIAM/ASA Journal on Uncertainty Quantification 12(2).

    Examples
    --------
    The third input is correlated with the first, but the model does not use it.

    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> X = r.rmvnorm(2000, [0, 0, 0], [[1, 0, 0.8], [0, 1, 0], [0.8, 0, 1]])
    >>> x = ps.pme_knn(lambda X: X[:, 0] + X[:, 1], X, tol=0.02)
    >>> x.PME["original"].round(1).tolist()
    [0.5, 0.5, 0.0]
    """
    arguments.require("pme_knn", X=X)
    table = read_table(X)
    n, p = table.values.shape
    check_all_subsets(
        p, "Drop inputs, or estimate Shapley effects, with shapleysobol_knn's n_perm."
    )
    options = read_knn_options(n, method, n_knn, n_limit, noise, rescale)
    options |= read_boot_options(n, options["n_knn"], nboot, boot_level, conf, parl)
    options["tol"] = None if tol is None else arguments.number(tol, "tol", 0, ends="[)")
    options["marg"] = arguments.flag(marg, "marg")
    call = describe_call(pme_knn, model, options, model_args)
    runner = read_r_model(model, table.names, model_args)
    return PmeResult(call=call, X=table.points(), **options).run(runner)


def _largest_null_sets(game: Floats, tol: float) -> Ints:
    """The largest subsets without value. If no single input is one, only the empty set counts."""
    size, null = sizes(len(game).bit_length() - 1), np.abs(game) <= tol
    largest = size[null].max() if null[size == 1].any() else 0
    return np.flatnonzero(null & (size == largest))


def _effects(game: Floats, tol: float) -> Floats:
    """The proportional value, extended to a game in bitmask order in which subsets are null."""
    p, null_sets = len(game).bit_length() - 1, _largest_null_sets(game, tol)
    inside = members(null_sets, p)
    if inside.all():
        return np.zeros(p)
    if inside[0].sum() == p - 1:  # This is R's own rule, whose effects need not sum to v(all).
        null = np.abs(game[1 << np.arange(p)]) <= tol
        return np.where(null & (inside.sum(axis=0) == 1), 0, game[-1] / (p - 1))
    effects, total = np.zeros(p), np.float64(0)
    with np.errstate(divide="ignore", invalid="ignore"):
        for null_set, held in zip(null_sets, inside, strict=True):
            supersets = np.flatnonzero(np.arange(len(game)) & null_set == null_set)
            potentials = proportional_potentials(game[supersets])
            effects[~held] += proportional_value(potentials) / potentials[-1]
            total += 1 / potentials[-1]
        return effects / total


def _warn_if_unsound(game: Floats, tol: float, effects: Floats, names: list[str]) -> None:
    p, null_sets = len(names), _largest_null_sets(game, tol)
    outside = ~(np.abs(effects - 0.5) <= 0.5 + _FAR_OUTSIDE)
    if int(null_sets[0]).bit_count() == p - 1 and (p > 2 or len(null_sets) > 1):
        warn(
            f"With tol={tol:g}, all the inputs but one together have no effect. R's rule then "
            f"gives an input either 0 or 1/{p - 1} of the whole, even one that explains "
            "everything, so these effects are not shares of the variance. Read x.VE, or lower tol."
        )
    elif outside.any():
        warn(
            f"The effects of {listing(np.array(names)[outside].tolist())} lie far outside 0 to 1, "
            "as in R: the proportional value divides by estimates that are near or below 0, so "
            "no effect can be trusted. Set tol above the noise of x.VE[1], or add rows."
        )
