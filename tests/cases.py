"""Models and inputs that several test files use."""

import numpy as np
from scipy import stats

import pysensitivity as ps

COV = np.array([[1, 0, 0], [0, 1, 1.8], [0, 1.8, 4]])
GAUSSIAN = ps.Gaussian(np.zeros(3), COV)
GAUSSIAN_EFFECTS = [0.10417, 0.41823, 0.47760]

UNIFORM = ps.Independent([stats.uniform(-np.pi, 2 * np.pi)] * 3)
ISHIGAMI_EFFECTS = [0.43575, 0.44241, 0.12184]


class Conditionals:
    """Three Gaussians, by the protocol's two samplers."""

    d, names = 3, ("u", "v", "w")

    def sample(self, n, rng):
        return rng.multivariate_normal(np.zeros(3), COV, n)

    def sample_conditional(self, free, given, values, rng):
        slopes = np.linalg.solve(COV[np.ix_(given, given)], COV[np.ix_(given, free)])
        left = COV[np.ix_(free, free)] - COV[np.ix_(free, given)] @ slopes
        return values @ slopes + rng.multivariate_normal(np.zeros(len(free)), left, len(values))


def total(X):
    return np.asarray(X).sum(axis=-1)


def assert_within_errors(frame, truth, errors=4.5, largest=0.06):
    """The estimates are near the truth by their own errors, and those errors are small."""
    estimate, error = frame.iloc[:, 0].to_numpy(), frame.iloc[:, 1].to_numpy()
    assert (error < largest).all(), frame
    assert (np.abs(estimate - truth) <= errors * error + 1e-5).all(), (frame, truth)
