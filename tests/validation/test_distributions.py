import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from pysensitivity import r
from tests.cases import COV, assert_within_errors

CORR = np.array([[1, 0.3, 0.5], [0.3, 1, 0.8], [0.5, 0.8, 1]])
MARGINALS = [stats.lognorm(0.5), stats.beta(2, 5), stats.uniform(1, 2)]
FAMILIES = {
    "Gaussian": ps.Gaussian([1, -2, 3], CORR * np.outer([1, 2, 3], [1, 2, 3])),
    "Independent": ps.Independent([*MARGINALS[:2], stats.poisson(3)]),
    "GaussianCopula": ps.GaussianCopula(MARGINALS, CORR),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("No", "Ni"), [(1, 3), (2, 4)])
def test_batches_equal_call_by_call(family, No, Ni):
    inputs, designs = FAMILIES[family], []
    for Xset in (inputs.Xset, lambda *args: inputs.Xset(*args)):
        r.set_seed(1)
        designs.append(
            (ps.shapleyPermRand(None, inputs.Xall, Xset, 3, 5, 12, No, Ni).X, r.runif(1))
        )
    np.testing.assert_allclose(designs[0][0], designs[1][0], rtol=0, atol=1e-11)
    assert designs[0][1] == designs[1][1]


def test_an_overridden_sampler_is_called():
    class Doubled(ps.Gaussian):
        def Xset(self, *args):
            return 0 * super().Xset(*args) + 2

    inputs = Doubled([0, 0], np.eye(2))
    assert (ps.shapleyPermEx(None, inputs.Xall, inputs.Xset, 2, 5, 2).X == 2).all()


def test_gaussian_draws_what_mvtnorm_draws():
    inputs, mean = ps.Gaussian([1, 2, 3], COV), [1, 2, 3]
    with r.with_seed(1):
        ours = inputs.Xall(4), inputs.Xset(3, [2, 0], [1], [0.5])
    with r.with_seed(1):
        np.testing.assert_allclose(ours[0], r.rmvnorm(4, mean, COV))
        np.testing.assert_allclose(ours[1], r.rcmvnorm(3, mean, COV, [2, 0], [1], [0.5]))


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
def test_copula_has_its_marginals_and_rank_correlations(order):
    inputs = ps.GaussianCopula(MARGINALS, spearman=CORR)
    X = inputs.transform(stats.qmc.Sobol(3, seed=0).random(2**14), np.array(order))
    np.testing.assert_allclose(stats.spearmanr(X).statistic, CORR, atol=2e-3)
    for column, law in zip(X.T, MARGINALS, strict=True):
        assert stats.kstest(column, law.cdf).statistic < 5e-3


def test_copula_conditions_far_in_the_upper_tail():
    copula = ps.GaussianCopula([stats.norm()] * 3, CORR)
    with r.with_seed(1):
        found = copula.Xset(2, [1], [2], [12.0])
    with r.with_seed(1):
        np.testing.assert_allclose(found, r.rcmvnorm(2, [0, 0, 0], CORR, [1], [2], [12.0]))


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_new_style_scipy_distributions():
    new, old = (
        [stats.Normal(mu=1, sigma=2), stats.Uniform(a=0, b=3)],
        [stats.norm(1, 2), stats.uniform(0, 3)],
    )
    samples = [ps.GaussianCopula(laws, CORR[:2, :2]).sample(9, rng=0) for laws in (new, old)]
    np.testing.assert_allclose(*samples)


def test_a_labelled_matrix_is_matched_by_name():
    shuffled = pd.DataFrame(COV, list("abc"), list("abc")).loc[list("cab"), list("cab")]
    inputs = ps.Gaussian({"a": 0, "b": 0, "c": 0}, shuffled)
    np.testing.assert_array_equal(inputs.sample(5, 0), ps.Gaussian([0, 0, 0], COV).sample(5, 0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.Gaussian([0, 0], [[1, 2], [2, 1]]), "not positive semi-definite"),
        (lambda: ps.Gaussian([0, 0], [[1e-20, 2e-10], [2e-10, 1]]), "not positive semi-definite"),
        (lambda: ps.Gaussian([0, 0], [[0, 1e-5], [1e-5, 1]]), "not a valid covariance"),
        (lambda: ps.Gaussian([0, 0], [[1, 0.5], [0, 1]]), "not symmetric"),
        (lambda: ps.Gaussian([0, 0], [[1, 0], [0, -1]]), "diagonal is negative at position 1"),
        (lambda: ps.Gaussian([0, 0], [[1, np.nan], [np.nan, 1]]), "cov has missing"),
        (lambda: ps.Gaussian([0, 0, 0], np.eye(2)), r"cov must have shape \(3, 3\)"),
        (lambda: ps.GaussianCopula(MARGINALS, COV), "1 on its diagonal"),
        (lambda: ps.GaussianCopula(MARGINALS), "exactly one matrix"),
        (lambda: ps.GaussianCopula([stats.poisson(2)] * 3, CORR), "must be continuous"),
        (lambda: ps.Independent([stats.beta, stats.norm()]), r"marginals\[0\] must be a scipy"),
        (lambda: ps.Independent({"a": stats.norm(0, -1)}), r"marginals\['a'\].*invalid"),
        (lambda: ps.Independent(stats.norm()), "must be a list"),
        (lambda: FAMILIES["Gaussian"].Xset(1, [3]), "count from 0"),
        (lambda: FAMILIES["Gaussian"].Xset(1, [0], [1, 2], [0.0]), "xjc must have a value"),
    ],
)
def test_bad_distributions(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def coupled(inputs, **options):
    return ps.shapley_effects(lambda X: X.sum(axis=1), inputs, rng=0, **options).to_frame()


@pytest.mark.parametrize("family", ["Independent", "GaussianCopula"])
def test_a_plain_number_is_a_fixed_input(family, tmp_path):
    laws = {"a": stats.norm(), "g": 9.81, "b": stats.norm(0, 2)}
    inputs = ps.Independent(laws) if family == "Independent" else ps.GaussianCopula(laws, np.eye(3))
    assert coupled(inputs).loc["g"].tolist() == [0, 0, 0, 0]
    assert_within_errors(coupled(inputs, estimator="double_mc", budget=30_000), [0.2, 0, 0.8])
    assert (inputs.Xset(3, ["g"], ["a"], [1.0]) == 9.81).all()
    assert np.isfinite(inputs.Xset(3, ["a"], ["g"], [9.81])).all()
    design = ps.shapley_design(inputs, budget=400, surrogate=True, rng=0)
    design.save(tmp_path / "x")
    y = design.X.sum(axis=1)
    assert ps.load(tmp_path / "x").tell(y).effects.equals(design.tell(y).effects)


def test_a_copula_takes_a_discrete_input_that_is_uncorrelated():
    corr = np.array([[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]])
    inputs = ps.GaussianCopula([stats.norm(), stats.poisson(2), stats.norm()], corr)
    assert_within_errors(coupled(inputs), [0.3, 0.4, 0.3])
    x = ps.shapleyPermRand(lambda X: X.sum(axis=1), inputs.Xall, inputs.Xset, 3, 4000, 2000)
    assert_within_errors(x.Shapley, [0.3, 0.4, 0.3])


TRANSFORMED = {
    "truncate": (lambda: stats.truncate(stats.Normal(), 0, 2), stats.truncnorm(0, 2)),
    "exp": (lambda: stats.exp(stats.Normal()), stats.lognorm(1)),
    "abs": (lambda: stats.abs(stats.Normal()), stats.halfnorm()),
    "shifted": (lambda: 2 * stats.Normal() + 1, stats.norm(1, 2)),
    "order": (lambda: stats.order_statistic(stats.Uniform(a=0, b=1), r=2, n=5), stats.beta(2, 4)),
    "mixture": (lambda: stats.Mixture([stats.Normal(), stats.Normal()]), stats.norm()),
}


@pytest.mark.skipif(not hasattr(stats, "truncate"), reason="needs SciPy 1.15")
@pytest.mark.parametrize("name", TRANSFORMED)
def test_transformed_scipy_variables(name):
    new, old = TRANSFORMED[name][0](), TRANSFORMED[name][1]
    for make in (ps.Independent, lambda laws: ps.GaussianCopula(laws, CORR[:2, :2])):
        found, expected = (make([law, stats.norm()]) for law in (new, old))
        np.testing.assert_allclose(found.sample(20, 0), expected.sample(20, 0), rtol=1e-7)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")
def test_a_new_style_discrete_variable_is_known_as_one():
    with pytest.raises(ValueError, match="must be continuous"):
        ps.GaussianCopula([stats.Binomial(n=3, p=0.5), stats.norm()], CORR[:2, :2])


@pytest.mark.skipif(not hasattr(stats, "poisson_binom"), reason="needs SciPy 1.15")
def test_a_law_with_a_list_of_parameters_is_saved(tmp_path):
    inputs = ps.Independent([stats.poisson_binom([0.1, 0.5, 0.7]), stats.norm()])
    design = ps.shapley_design(inputs, budget=72, surrogate=True, rng=0)
    design.save(tmp_path / "x")
    y = design.X.sum(axis=1)
    assert ps.load(tmp_path / "x").tell(y).effects.equals(design.tell(y).effects)


def test_rank_correlations_that_only_other_copulas_have():
    spearman = 1.5 * np.eye(3) - 0.5
    with pytest.raises(ValueError, match=r"No Gaussian copula has.*same matrix as corr"):
        ps.GaussianCopula(MARGINALS, spearman=spearman)
    X = ps.GaussianCopula(MARGINALS, spearman).sample(50_000, rng=0)
    np.testing.assert_allclose(stats.spearmanr(X).statistic, spearman, atol=0.03)


def test_a_family_from_a_newer_release_is_not_taken_for_another(tmp_path):
    design = ps.shapley_design(ps.GaussianCopula(MARGINALS, CORR), budget=96, surrogate=True, rng=0)
    design.distribution["family"] = "VineCopula"
    design.save(tmp_path / "x")
    with pytest.raises(ValueError, match="'VineCopula', from a newer pysensitivity"):
        ps.load(tmp_path / "x").tell(design.X.sum(axis=1))
