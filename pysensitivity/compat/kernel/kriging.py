"""A kriging model with given parameters, and its random paths as R's `sobolGP` draws them."""

import math
from collections.abc import Mapping
from dataclasses import fields as declared
from typing import Any, Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ... import arguments
from ...core.kernels import gram, product
from ...core.types import Floats
from ...errors import listing
from ...r.stream import current
from ...validation.limits import check_memory
from ..base.fields import Fields, as_floats
from ..base.result import RList
from ..base.samples import comparable_sample, is_named, read_numbers
from ..objects.r_object import RObject
from .options import read_options

_KERNELS = {"gauss": "rbf", "exp": "laplace", "matern3_2": "matern3", "matern5_2": "matern5"}
_NEEDED = ("X", "y", "trend.coef", "range.val", "sd2")
_DEFAULTS = {"trend": "constant", "covtype": "matern5_2", "noise.var": None}
# R refines the paths in rounds. Every so often it checks their covariance at some test points.
_MOST_ROUNDS, _CHECK_EVERY, _TEST_POINTS, _CLOSE_ENOUGH = 999, 20, 100, 0.1
_HELD = 1 << 25  # A correlation matrix of up to so many entries is computed once.


class Kriging(RList):
    """What `sobolGP` needs of a fit by DiceKriging's `km`."""

    X: Any
    y: Floats
    trend: str
    trend_coef: Floats
    covtype: str
    range_val: Floats
    sd2: float
    noise_var: Floats | None = None

    def __repr__(self) -> str:
        return f"Kriging model of {len(self.y)} runs: {self.trend} trend, {self.covtype} kernel"

    @classmethod
    def from_r_fields(cls, fields: Fields) -> Self:
        """A fit is an S4 object, whose slots are attributes."""

        def slot(x: RObject, name: str) -> RObject:
            if (found := x.attribute(name)) is None:
                raise ValueError(f"it lacks the slot {name!r}")
            return found

        fit, cov = fields.whole, slot(fields.whole, "covariance")
        given = {key: slot(fit, key).value() for key in ("X", "y", "trend.coef", "noise.var", "F")}
        given |= {key: slot(cov, key).value() for key in ("range.val", "sd2", "name", "nugget")}
        X, F = as_floats(given["X"]), as_floats(given.pop("F"))
        trends = [name for name in ("constant", "linear") if np.array_equal(F, _basis(name, X))]
        if not trends or np.any(given.pop("nugget")) or given["name"][0] not in _KERNELS:
            raise ValueError(
                "its kriging model is of a kind not ported; fit it with the trend ~1 or ~., "
                f"noise.var in the place of a nugget, and a covtype among {listing(_KERNELS)}"
            )
        given["noise.var"] = given["noise.var"] if np.size(given["noise.var"]) else None
        return cls(
            **vars(read_kriging({"trend": trends[0], "covtype": given.pop("name")[0], **given}))
        )

    def comparable(self) -> dict[str, Any]:
        return super().comparable() | {"X": comparable_sample(self.X).to_numpy()}

    def with_runs(self, X: Floats, y: Floats) -> "Kriging":
        """The same parameters with more runs. A new run has the mean of the noise variances."""
        noise = self.noise_var
        noise = None if noise is None else np.append(noise, np.full(len(y), noise.mean()))
        more = {"X": np.vstack([self.X, X]), "y": np.append(self.y, y), "noise_var": noise}
        return read_kriging({x.name: self[x.name] for x in declared(self)} | more)


def _basis(trend: str, X: Floats) -> Floats:
    return np.column_stack([np.ones(len(X)), X[:, : None if trend == "linear" else 0]])


def read_kriging(model: Any) -> Kriging:
    if isinstance(model, Kriging):
        return model
    if not isinstance(model, Mapping):
        raise TypeError(
            f"model must be a dict with {listing(_NEEDED)}, or a fit by R's km that read_rds or "
            f"from_r has read; got a {type(model).__name__}."
        )
    given = read_options(model, "model", dict.fromkeys(_NEEDED) | _DEFAULTS)
    if lacking := [key for key in _NEEDED if given[key] is None]:
        raise ValueError(f"model lacks {listing(lacking)}. Give every parameter: none is fitted.")
    table = read_numbers(given["X"], "sobolGP", "Code them as numbers.")
    trend = arguments.choice(given["trend"], "model['trend']", ["constant", "linear"])
    (n, p), k = table.values.shape, _basis(trend, table.values).shape[1]
    if n <= k:
        raise ValueError(f"model has {n} runs, too few for a {trend} trend. Give more than {k}.")

    def vector(key: str, size: int, shared: bool = False, least: float = -math.inf) -> Floats:
        values = arguments.vector(given[key], f"model[{key!r}]")
        if len(values) not in (size, 1 if shared else size) or (values < least).any():
            sign = "" if least < 0 else ", above 0" if least else ", none below 0"
            raise ValueError(
                f"model[{key!r}] must have {size} values{sign}; got {listing(values)}."
            )
        return np.resize(values, size)

    return Kriging(
        X=table.frame.astype(np.float64) if is_named(given["X"]) else table.values,
        y=vector("y", n),
        trend=trend,
        trend_coef=vector("trend.coef", k),
        covtype=arguments.choice(given["covtype"], "model['covtype']", list(_KERNELS)),
        range_val=vector("range.val", p, True, math.ulp(0)),
        sd2=float(vector("sd2", 1, least=math.ulp(0))[0]),
        noise_var=None if given["noise.var"] is None else vector("noise.var", n, True, 0),
    )


class Posterior:
    """The process at some `points`, given the runs. With `universal`, its trend is estimated."""

    def __init__(self, model: Kriging, points: Floats, universal: bool) -> None:
        self.model, self.m, every = model, len(points), np.vstack([points, model.X])
        grams = [
            gram(_KERNELS[model.covtype], *x) for x in zip(model.range_val, every.T, strict=True)
        ]
        self.correlation, self.rows = product(grams), np.arange(len(every))
        F, runs = _basis(model.trend, every), self.rows[self.m :]
        self.prior = model.sd2 * self.correlation(runs[:, None], self.rows)
        noise = np.diag(np.zeros(len(runs)) if model.noise_var is None else model.noise_var)
        self.K = self.prior[:, runs] + noise
        try:
            factor = cho_factor(self.K)
        except np.linalg.LinAlgError:
            raise ValueError(
                "The covariance of the model's runs is singular: some are repeated, or too close "
                "for range.val. Drop those, or give a small noise.var."
            ) from None
        self.weights, trend = cho_solve(factor, self.prior[:, : self.m]), F @ model.trend_coef
        self.mean = trend[: self.m] + (model.y - trend[runs]) @ self.weights
        if universal:
            solved = cho_solve(factor, F[runs])
            missed = F[: self.m].T - F[runs].T @ self.weights
            self.weights += solved @ np.linalg.solve(F[runs].T @ solved, missed)

    def covariance(self, j: int) -> Floats:
        """Between the point j and every point."""
        points, own = self.rows[: self.m], self.weights[:, j]
        prior = self.model.sd2 * self.correlation(points[[j]], points)
        across = own @ self.prior[:, : self.m] + self.prior[:, j] @ self.weights
        return prior - across + own @ self.K @ self.weights

    def paths(self, nsim: int) -> Floats:
        """Shape (nsim, points): free paths, less the kriging of their values at the runs."""
        model, n = self.model, len(self.model.y)
        free = self._free_paths(nsim) * math.sqrt(model.sd2 * n / (n - len(model.trend_coef)))
        at_runs = free[:, self.m :]
        if model.noise_var is not None:
            at_runs += current().normals(nsim * n).reshape(nsim, n) * np.sqrt(model.noise_var)
        return self.mean + free[:, : self.m] - at_runs @ self.weights

    def _free_paths(self, nsim: int) -> Floats:
        """Paths of unit variance, by the propagative Gibbs sampler of Lantuéjoul and Desassis."""
        stream, rows, each = current(), self.rows, np.arange(nsim)
        check_memory(
            48 * nsim * len(rows), f"nsim={nsim:,} paths", "Lower nsim, or use fewer rows."
        )
        test = stream.samples(self.m, min(_TEST_POINTS, self.m))[0]
        wanted, paths = self.correlation(test[:, None], test), np.zeros((nsim, len(rows)))
        held = np.empty((len(rows) if len(rows) ** 2 <= _HELD else 0, len(rows)))
        for start in range(0, len(held), 32):
            held[start : start + 32] = self.correlation(rows[start : start + 32, None], rows)
        for done in range(1, _MOST_ROUNDS + 1):
            at = stream.samples(len(rows), nsim)[0]
            step = held.take(at, axis=0) if len(held) else self.correlation(at[:, None], rows)
            step *= (stream.normals(nsim) - paths[each, at])[:, None]
            paths += step
            if done % _CHECK_EVERY:
                continue
            if np.square(np.cov(paths[:, test].T) - wanted).mean() < _CLOSE_ENOUGH**2:
                break
        return paths
