"""One small study, which each option changes in one way, and its exact effects on a grid."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import stats

import pysensitivity as ps

_CORRELATION = 0.6
_NOISE = pd.Series({"smooth": 1.0, "jump": 2e3, "constant": 0})
_THRESHOLDS = {"smooth": 1.5, "jump": 5.85e4, "constant": 8}
_RUN = 4  # With clusters or in a series, this many successive rows are alike.


def _midpoints(cells):
    edges = np.linspace(-6, 6, cells + 1)
    return (edges[:-1] + edges[1:]) / 2


@dataclass(frozen=True)
class Study:
    """The inputs a, b and c are standard normals, unless an option says otherwise."""

    options: frozenset = frozenset()

    def __contains__(self, option):
        return option in self.options

    @property
    def names(self):
        return ["a", "b", "c", "k"] if "fixed" in self else ["a", "b", "c"]

    @property
    def inputs(self):
        laws = [stats.norm(), stats.norm(), stats.norm(), 9.81]
        if "discrete" in self:
            laws[2] = stats.binom(2, 0.5, loc=-1)
        marginals = dict(zip(self.names, laws, strict=False))
        if "dependence" not in self:
            return ps.Independent(marginals)
        corr = np.eye(len(marginals))
        corr[0, 1] = corr[1, 0] = _CORRELATION
        return ps.GaussianCopula(marginals, corr)

    def arguments(self, X=None):
        """The keywords that the options stand for. Those about rows need the table `X`."""
        rows = np.zeros((0, 3)) if X is None else np.asarray(X)
        every = {
            "groups": {"groups": {"a and c": ["a", "c"]}},
            "noise": {"noise": True},
            "above": {"above": [_THRESHOLDS[name] for name in self.signal(0, 0, 0)]},
            "failed": {"failed": "drop"},
            "weights": {"weights": np.where(rows[:, 1] > 0, 2, 1)},
            "clusters": {"clusters": np.arange(len(rows)) // _RUN},
            "serial": {"serial": True},
            "missing": {"missing": "drop"},
        }
        return {k: x for option in self.options for k, x in every.get(option, {}).items()}

    def signal(self, a, b, c):
        """The outputs by name. The second has a jump, other units and other inputs."""
        outputs = {"smooth": a + 2 * b + c + a * c}
        if "unlike_outputs" in self:
            outputs["jump"] = 1e4 * (b > 0) + 3e3 * c + 5e4 + 0 * a
        if "constant_output" in self:
            outputs["constant"] = 7 + 0 * (a + b + c)
        return outputs

    def model(self):
        """A function of arrays or frames, which counts its `runs`."""
        rng = np.random.default_rng(0)

        def run(X):
            run.runs += len(X)
            y = pd.DataFrame(self.signal(*np.asarray(X, float).T[:3]))
            if "noise" in self:
                y += rng.normal(size=y.shape) * _NOISE[y.columns].to_numpy()
            if "failed" in self:
                y[rng.random(len(y)) < 0.02] = np.nan
            return y if y.shape[1] > 1 else y["smooth"].to_numpy()

        run.runs = 0
        return run

    def table(self, rows):
        X, rng = self.inputs.sample(rows, rng=1), np.random.default_rng(2)
        if "weights" in self:  # Rows in which b is positive are half as likely to be sampled.
            X = X[(X[:, 1] < 0) | (rng.random(rows) < 0.5)]
        if self.options & {"clusters", "serial"}:  # Any order of c keeps the distribution.
            scores = rng.normal(size=len(X)).repeat(_RUN)[: len(X)] + rng.normal(size=len(X))
            X[np.argsort(scores), 2] = np.sort(X[:, 2])
        if "missing" in self:
            X[rng.random(len(X)) < 0.05, 0] = np.nan
        return pd.DataFrame(X, columns=self.names)

    def effects(self):
        """By the definition, with conditional means as sums over a grid, in a result's order."""
        a, b, c = np.ix_(_midpoints(96), _midpoints(192), _midpoints(48))
        chance_of_c = np.exp(-(c**2) / 2)
        if "discrete" in self:
            c, chance_of_c = np.reshape([[-1.0, 0, 1], [1, 2, 1]], (2, 1, 1, 3))
        rho = _CORRELATION * ("dependence" in self)
        chance = np.exp(-(a**2 - 2 * rho * a * b + b**2) / 2 / (1 - rho**2)) * chance_of_c
        players = [{0, 2}, {1}] if "groups" in self else [{0}, {1}, {2}]
        effects = []
        for name, y in self.signal(a, b, c).items():
            if "above" in self:  # What the inputs explain is the chance of the event.
                spread = _NOISE[name] * ("noise" in self) + 1e-12
                y = stats.norm.cdf((y - _THRESHOLDS[name]) / spread)
            shares = _shapley(y, chance / chance.sum(), players) if name != "constant" else np.nan
            effects.append(np.append(np.ones(len(players)) * shares, [0 * np.sum(shares)]))
        return np.array(effects)[:, : len(players) + ("fixed" in self)].ravel()


def _shapley(y, chance, players):
    known = {}

    def closed(axes):
        if axes not in known:
            others = tuple(set(range(3)) - axes)
            known[axes] = np.sum((chance * y).sum(others) ** 2 / chance.sum(others))
        return known[axes]

    parts = np.zeros(len(players))
    for order in permutations(range(len(players))):
        before = frozenset()
        for i in order:
            parts[i] += closed(before | players[i]) - closed(before)
            before |= players[i]
    return parts / parts.sum()
