"""Short ways to fit arrays, which the tests in this folder share."""

import numpy as np

from pysensitivity.core.fitting.basis import DiscreteLaw, choose_basis
from pysensitivity.core.fitting.expansion import select_expansion
from pysensitivity.core.fitting.rows import Rows


def basis_of(X, labels=(), weights=None):
    laws = [DiscreteLaw.of_sample(x, weights) for x in X.T]
    return choose_basis(laws, np.isin(np.arange(X.shape[1]), labels), len(X))


def selected(X, y, labels=()):
    return select_expansion(basis_of(X, labels), Rows.plain(X, y), 1e-13)


def missed(predict, model, X):
    """The share of the model's variance that `predict` misses at the points `X`."""
    return np.mean(np.square(predict(X) - model(X))) / model(X).var()


def uniforms(n, d, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, (n, d))


def normals(n, d, seed=0):
    return np.random.default_rng(seed).normal(size=(n, d))
