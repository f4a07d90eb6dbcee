"""The estimates beside closed forms, other libraries and naive twins."""

import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pysensitivity as ps
from pysensitivity.compat.screening.selection import distance_in_r, spread_out
from pysensitivity.core.aggregation import interactions
from pysensitivity.core.pick_freeze import Resamples

from .studies import EXACT, OAT, PICK_FREEZE, SIMPLEX, exact, ishigami, linear, samples


def quasi_random(n, p):
    return np.hsplit(stats.qmc.Sobol(2 * p, seed=0).random(n), 2)


@pytest.mark.parametrize("model", EXACT)
@pytest.mark.parametrize("function", PICK_FREEZE)
def test_closed_forms(function, model):
    first, total, _ = exact(model)
    x = getattr(ps, function)(model, *quasi_random(2**14, len(first)))
    assert_allclose(x.S["original"], first, atol=0.005)
    if "T" in x:
        assert_allclose(x.T["original"], total, atol=0.005)


@pytest.mark.parametrize("model", EXACT)
def test_closed_forms_of_other_orders(model):
    first, total, second = exact(model)
    X, closed = quasi_random(2**14, len(first)), second + list(map(sum, combinations(first, 2)))
    assert_allclose(ps.sobol(model, *X, 2).S["original"], [*first, *second], atol=0.005)
    assert_allclose(ps.sobolSalt(model, *X, "B").S2["original"], second, atol=0.005)
    assert_allclose(ps.sobolEff(model, *X, 0).S["original"], total, atol=0.005)
    assert_allclose(ps.sobolEff(model, *X, 2).S["original"], closed, atol=0.005)


@pytest.mark.parametrize("model", EXACT)
def test_fast_approaches_the_closed_forms(model):
    first, total, _ = exact(model)
    x = ps.fast99(model, len(first), 30_003, M=12)
    assert_allclose(x.to_frame().T, [first, total], atol=0.02)


@pytest.mark.parametrize("design", [OAT, SIMPLEX])
@pytest.mark.parametrize(("scale", "slopes"), [(False, [1, 2, 0.5]), (True, [2, 6, 4])])
def test_morris_finds_the_slopes_of_a_plane(design, scale, slopes):
    x = ps.morris(linear, 3, 4, design, [-1, 0, 2], [1, 3, 10], scale)
    assert_allclose(x.ee, [slopes] * 4)
    assert ((x.binf <= x.X) & (x.bsup >= x.X)).all()


def test_scipy_has_the_same_formulas():
    """SciPy centres the outputs, and divides by n and by the variance of both samples."""
    n = 256
    x = ps.sobol2007(ishigami, *samples(n, 3))
    x.tell(x.y - x.y[: 2 * n].mean())
    a, b, *a_i = x.y.reshape(-1, 1, n)
    theirs = stats.sobol_indices(func={"f_A": a, "f_B": b, "f_AB": np.array(a_i)}, n=n)
    variance, jansen = x.y[: 2 * n].var(), ps.soboljansen(ishigami, x.X1, x.X2)
    assert_allclose(x.V["original"].iloc[1:4] * (n - 1) / n / variance, theirs.first_order)
    assert_allclose(jansen.V["original"].iloc[4:] * (1 - 0.5 / n) / variance, theirs.total_order)


PROBLEM = {"num_vars": 3, "names": ["a", "b", "c"], "bounds": [[0, 1]] * 3}


@pytest.mark.filterwarnings("ignore:unique with argument")  # SALib on pandas 2.2 gives this.
def test_salib_has_the_same_sobol_formulas():
    from SALib.analyze import sobol

    n = 256
    x = ps.sobol2007(ishigami, *samples(n, 3))
    x.tell(x.y - x.y.mean())
    by_row = x.y.reshape(5, n)[[0, 2, 3, 4, 1]].T.ravel()
    theirs = sobol.analyze(PROBLEM, by_row, calc_second_order=False, num_resamples=2, seed=1)
    variance, jansen = x.y[: 2 * n].var(), ps.soboljansen(ishigami, x.X1, x.X2)
    assert_allclose(x.V["original"].iloc[1:4] * (n - 1) / n / variance, theirs["S1"])
    assert_allclose(jansen.V["original"].iloc[4:] * (1 - 0.5 / n) / variance, theirs["ST"])


@pytest.mark.filterwarnings("ignore:unique with argument")  # SALib on pandas 2.2 gives this.
def test_salib_has_the_same_elementary_effects():
    from SALib.analyze import morris

    x = ps.morris(ishigami, 3, 10, OAT)
    theirs = morris.analyze(PROBLEM, x.X, x.y, num_levels=6, num_resamples=2, seed=1)
    assert_allclose(x.to_frame().T, [theirs[key] for key in ("mu", "mu_star", "sigma")], atol=1e-12)


@pytest.mark.filterwarnings("ignore:FAST confidence intervals")
def test_salib_has_the_same_fast_indices():
    from SALib.analyze import fast

    x = ps.fast99(ishigami, 3, 1000)
    theirs = fast.analyze(PROBLEM, x.y, num_resamples=2, seed=1)
    assert_allclose(x.to_frame().T, [theirs["S1"], theirs["ST"]], atol=1e-12)


@pytest.mark.parametrize("function", ["soboljansen", "sobolmartinez", "sobolEff", "sobolSalt"])
def test_a_large_offset_costs_no_precision(function):
    def indices(offset):
        with ps.r.with_seed(1):
            return getattr(ps, function)(None, *samples(99, 3), nboot=40).tell(y + offset).S

    y = np.round(1000 * linear(getattr(ps, function)(None, *samples(99, 3)).X))
    assert_allclose(indices(1e12), indices(0), atol=1e-12)


def test_counts_stand_for_resampled_rows():
    rng = np.random.default_rng(0)
    (s, t), rows = rng.normal(size=(2, 30)), rng.integers(30, size=(4, 30))
    counted = Resamples(np.array([np.bincount(x, minlength=30) for x in rows], dtype=float))
    assert_allclose(counted.variance(s), s[rows].var(axis=1, ddof=1))
    assert_allclose(counted.correlation(s, t), [np.corrcoef(s[x], t[x])[0, 1] for x in rows])
    a, b = (x[rows] - (s + t)[rows].mean(axis=1, keepdims=True) / 2 for x in (s, t))
    assert_allclose(counted.pooled_correlation(s, t), 2 * (a * b).sum(1) / (a * a + b * b).sum(1))


def test_interactions_add_up_to_the_closed_variances():
    subsets = [u for size in (1, 2, 3) for u in combinations(range(5), size)]
    parts = np.random.default_rng(0).normal(size=len(subsets))
    closed = np.array([[set(w) <= set(u) for w in subsets] for u in subsets]) @ parts
    assert_allclose(interactions(closed, subsets), parts)


def test_the_selection_is_that_of_exact_distances_throughout():
    paths = ps.morris(None, 4, 25, OAT | {"grid.jump": 2}).X.reshape(-1, 5, 4)
    distances = np.array([[distance_in_r(a, b) for b in paths] for a in paths])
    chosen = [0]
    while len(chosen) < 15:
        chosen.append(int(distances[chosen].min(axis=0).argmax()))
    assert spread_out(paths, 15) == chosen


def test_no_trajectory_is_chosen_twice():
    path = np.array([[0.0, 0], [0, 1], [1, 1]])
    assert spread_out(np.array([path, path[::-1], 1 - path, 1 - path[::-1]]), 3) == [0, 2, 1]


def test_the_bootstrap_copies_no_outputs():
    n, p, nboot = 2000, 30, 500
    x = ps.soboljansen(None, *samples(n, p), nboot=nboot)
    y = x.X.sum(axis=1)
    tracemalloc.start()
    x.tell(y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * nboot * p / 10
