"""Student copulas, shares and blocks. Their conditional means are linear, so effects are exact."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import block_diag

import pysensitivity as ps
from pysensitivity import r
from tests.cases import COV, Conditionals, assert_within_errors

CORR = np.array([[1, 0.3, -0.4], [0.3, 1, 0.6], [-0.4, 0.6, 1]])
ALPHA = np.array([2, 0.7, 4, 1.5])
SHARES_COV = (np.diag(ALPHA) * ALPHA.sum() - np.outer(ALPHA, ALPHA)) / ALPHA.sum() ** 2
SHARES_COV /= ALPHA.sum() + 1
STUDENT = ps.StudentCopula([stats.t(9)] * 3, CORR, df=9)


# Each distribution comes with its covariance.
LAWS = {
    "StudentCopula": (STUDENT, CORR * 9 / 7),
    "Dirichlet": (ps.Dirichlet(ALPHA), SHARES_COV),
    "Joint": (
        ps.Joint([{"rain": stats.norm(3, 0.2)}, ps.Dirichlet(ALPHA)]),
        block_diag(0.04, SHARES_COV),
    ),
    "Joint of Joints": (
        ps.Joint([ps.Joint([STUDENT]), {"n": stats.poisson(2)}]),
        block_diag(CORR * 9 / 7, 2),
    ),
}


def linear(cov):
    beta = np.array([1, -2, 0.5, 3, 1])[: len(cov)]
    return (lambda X: np.asarray(X) @ beta), ps.shapleyLinearGaussian(beta, cov)


@pytest.mark.parametrize(
    ("name", "estimator"),
    [*product(LAWS, ["coupled", "double_mc", "pick_freeze"]), ("Joint", "emulator")],
)
def test_effects_of_a_linear_model(name, estimator):
    inputs, cov = LAWS[name]
    (model, truth), budget = linear(cov), 64 if estimator == "emulator" else 24_000
    result = ps.shapley_effects(model, inputs, estimator=estimator, budget=budget, rng=0)
    assert_within_errors(result.to_frame(), truth)


@pytest.mark.parametrize("name", LAWS)
def test_r_samplers(name):
    inputs, cov = LAWS[name]
    model, truth = linear(cov)
    x = ps.shapleyPermRand(model, inputs.Xall, inputs.Xset, inputs.d, 4000, 500)
    assert_within_errors(x.Shapley, truth, largest=0.1)


@pytest.mark.parametrize("name", ["StudentCopula", "Dirichlet"])
def test_batches_equal_call_by_call(name):
    inputs, designs = LAWS[name][0], []
    for Xset in (inputs.Xset, lambda *args: inputs.Xset(*args)):
        r.set_seed(1)
        designs.append(ps.shapleyPermRand(None, inputs.Xall, Xset, inputs.d, 5, 12, 2, 3).X)
    np.testing.assert_allclose(*designs, rtol=0, atol=1e-8)


@pytest.mark.parametrize("name", LAWS)
def test_a_file_rebuilds_the_distribution(name, tmp_path):
    inputs, cov = LAWS[name]
    design = ps.shapley_design(inputs, budget=200, surrogate=True, rng=0)
    design.save(tmp_path / "x")
    y = linear(cov)[0](design.X)
    assert ps.load(tmp_path / "x").tell(y).effects.equals(design.tell(y).effects)


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
def test_extremes_come_together_as_in_a_multivariate_student_law(order):
    uniforms = stats.qmc.Sobol(3, seed=0).random(2**13)
    X = ps.StudentCopula([stats.t(3)] * 3, CORR, df=3).transform(uniforms, order)
    distances = np.einsum("ni,ij,nj->n", X, np.linalg.inv(CORR), X)
    assert stats.kstest(distances / 3, stats.f(3, 3).cdf).statistic < 0.01
    assert stats.kendalltau(X[:, 1], X[:, 2]).statistic == pytest.approx(
        2 / np.pi * np.arcsin(0.6), abs=0.005
    )


def test_shares_sum_to_one_and_have_beta_laws():
    X = ps.Dirichlet(ALPHA).transform(stats.qmc.Sobol(4, seed=0).random(2**12), [3, 1, 0, 2])
    np.testing.assert_allclose(X.sum(axis=1), 1, atol=1e-15)
    for column, alpha in zip(X.T, ALPHA, strict=True):
        assert stats.kstest(column, stats.beta(alpha, ALPHA.sum() - alpha).cdf).statistic < 0.01


def test_a_block_of_ones_own_with_conditional_samplers():
    inputs = ps.Joint([Conditionals(), {"rain": stats.norm()}])
    model, truth = linear(block_diag(COV, 1))
    result = ps.shapley_effects(model, inputs, budget=40_000, rng=0)
    assert (result.estimator, result.names) == ("double_mc", ["u", "v", "w", "rain"])
    assert_within_errors(result.to_frame(), truth)


@pytest.mark.parametrize("family", [ps.GaussianCopula, ps.StudentCopula])
def test_named_pairs_fill_the_matrix(family):
    marginals = dict.fromkeys("abc", stats.expon())
    by_pairs = family(marginals, {("c", "a"): -0.4, (1, 2): 0.6, ("a", "c"): -0.4})
    matrix = [[1, 0, -0.4], [0, 1, 0.6], [-0.4, 0.6, 1]]
    np.testing.assert_array_equal(by_pairs.sample(5, 0), family(marginals, matrix).sample(5, 0))


TWO = {"a": stats.norm(), "b": stats.norm()}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.GaussianCopula(TWO, {("a", "z"): 0.1}), "unknown column 'z'"),
        (lambda: ps.GaussianCopula(TWO, {("a", "a"): 0.1}), "'a' twice"),
        (lambda: ps.GaussianCopula(TWO, {"ab": 0.1}), "pairs of inputs as its keys"),
        (lambda: ps.GaussianCopula(TWO, spearman={("a", "b"): 2}), r"spearman\[.*\[-1, 1\]"),
        (lambda: ps.GaussianCopula(TWO, {("a", "b"): 0.1, ("b", "a"): 0.2}), "both 0.1 and 0.2"),
        (lambda: ps.StudentCopula(TWO, {}, df=0), "df must be"),
        (lambda: ps.StudentCopula(TWO, {("a", "b"): 1}), "corr is singular"),
        (lambda: ps.StudentCopula([stats.norm(), 2.0], {}), r"discrete or fixed.*ps\.Joint"),
        (lambda: ps.Dirichlet([1, 0, 2]), "alpha must have a positive number"),
        (lambda: ps.Dirichlet([3]), "two or more"),
        (lambda: ps.Dirichlet(ALPHA).Xset(1, [0], [1, 2], [0.7, 0.6]), "sum to at most 1"),
        (lambda: ps.Joint(STUDENT), "blocks must be a list"),
        (lambda: ps.Joint([TWO, stats.norm()]), r"blocks\[1\] must be a distribution"),
        (lambda: ps.Joint([TWO, TWO]), "duplicate column names: 'a', 'b'"),
        (lambda: ps.Joint([TWO, Conditionals()]).Xall(2), r"blocks\[1\], a Conditionals, has none"),
    ],
)
def test_impossible_parameters(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
