"""HSIC and its tests, against closed forms and naive twins."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pysensitivity as ps
from pysensitivity import r
from pysensitivity.core import hsic, kernels, shuffled_sums
from tests.cases import total

EVERY = np.arange(6)


def uniforms(n, p=2):
    return r.matrix(r.runif(n * p), n)


def test_linear_kernels_give_squared_covariances():
    X = uniforms(300, 3)
    y = X @ [1, 2, 0] + X[:, 0] ** 2
    x = ps.sensiHSIC(None, X, kernelX="linear", kernelY="linear").tell(y)
    assert_allclose(x.HSICXY["original"], np.cov(X.T, y, ddof=0)[-1, :3] ** 2, atol=1e-14)
    assert_allclose(x.S["original"], np.corrcoef(X.T, y)[-1, :3] ** 2, atol=1e-12)


def test_normal_variables_have_the_known_hsic():
    def exact(rho):
        return (9 - 4 * rho**2) ** -0.5 - 2 * (9 - rho**2) ** -0.5 + 1 / 3

    X = r.matrix(r.rnorm(8000), ncol=2)
    x = ps.sensiHSIC(lambda X: X @ [0.8, 0.6], X, paramX=1, paramY=1, estimator_type="U-stat")
    assert_allclose(x.HSICXY["original"], [exact(0.8), exact(0.6)], rtol=0.1)


def test_anova_with_linear_kernels_gives_the_shares_of_a_linear_model():
    X = r.sobol(1024, 2)
    options = {"kernelX": "linear_anova", "kernelY": "linear", "anova": {"obj": "both"}}
    x = ps.sensiHSIC(lambda X: X @ [1, 2], X, **options)
    assert_allclose([x.FO["original"], x.TO["original"]], [[0.2, 0.8]] * 2, atol=0.005)


@pytest.mark.parametrize("name", kernels.ON_UNIT_INTERVAL)
def test_an_anova_kernel_has_the_mean_1(name):
    grid = (np.arange(2000) + 0.5) / 2000
    K = kernels.gram(name, 2 if name == "KA" else 0.3, grid)
    assert_allclose(K(np.array([[0], [700]]), np.arange(2000)).mean(axis=1), 1, atol=1e-6)


def test_the_exact_moments_are_those_of_all_shuffles():
    A, W = (kernels.gram(name, 0.5, r.runif(6)) for name in ("laplace", "exp"))
    sums = [
        (A(EVERY[:, None], EVERY) * W(s[:, None], s)).mean()
        for s in np.array([*permutations(EVERY)])
    ]
    assert_allclose(hsic.exact_moments(A, W, 6), [np.mean(sums), np.var(sums)], rtol=1e-9)


@pytest.mark.parametrize("unbiased", [False, True])
def test_both_ways_to_shuffle_equal_their_twin(unbiased, monkeypatch):
    monkeypatch.setattr(shuffled_sums, "_HELD", 150 * 40)
    n, every = 150, np.arange(150)
    K, L = (kernels.gram("rbf", 0.4, r.runif(n)) for _ in range(2))
    A, shuffles = hsic.centred(K, n, unbiased), np.array([r.sample(n) - 1 for _ in range(5)])
    whole = A(every[:, None], every) * (1 - unbiased * np.eye(n))
    expected = [(whole * L(s[:, None], s)).sum() for s in shuffles]
    F, G = shuffled_sums.low_rank(K, n), shuffled_sums.low_rank(L, n)
    assert_allclose(
        shuffled_sums.by_factors(F, hsic.margins(K, n, unbiased), G, unbiased)(shuffles),
        expected,
        atol=1e-9,
    )
    assert_allclose(shuffled_sums.by_entries(A, L, unbiased, shuffles), expected, atol=1e-9)


@pytest.mark.parametrize(("name", "theta"), [("laplace", 0.3), ("dcov", 3)])
def test_a_rough_or_indefinite_matrix_has_no_factors(name, theta):
    assert shuffled_sums.low_rank(kernels.gram(name, theta, r.runif(200)), 200) is None


@pytest.mark.filterwarnings("ignore::pysensitivity.InputWarning")
@pytest.mark.parametrize("method", ["Asymptotic", "Gamma", "Permutation"])
def test_about_5_percent_of_true_nulls_are_rejected(method):
    studies = (ps.sensiHSIC(None, uniforms(100, 40)).tell(r.rnorm(100)) for _ in range(12))
    p = np.array([ps.testHSIC(x, method, B=99).pval for x in studies])
    assert abs((p < 0.05).mean() - 0.05) < 3 * np.sqrt(0.05 * 0.95 / p.size)


def test_a_second_tell_starts_afresh():
    X = uniforms(40)
    x = ps.sensiHSIC(None, X).tell(total(X)).tell(100 * X[:, 0] ** 2)
    ps.testing.assert_same_result(x, ps.sensiHSIC(lambda X: 100 * X[:, 0] ** 2, X))
    with pytest.raises(ValueError, match="holds weights"):
        ps.sensiHSIC(total, X, target={"c": 1}, kernelY="categ").tell()


def test_the_model_gets_the_values_and_not_their_ranks():
    X = 5 * uniforms(40)
    x = ps.sensiHSIC(total, X, kernelX="sobolev1", anova={"obj": "FO", "is_uniform": False})
    assert_allclose(x.y[:, 0], total(X))
    assert x.X.max() == 1


def test_a_threshold_beyond_the_outputs_loses_no_run():
    X = uniforms(40)
    with pytest.raises(ps.ModelError, match="Move the threshold") as caught:
        ps.sensiHSIC(total, X, target={"c": 9}, kernelY="categ")
    assert_allclose(caught.value.y, total(X))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernelX": "gauss"}, "kernelX must be one of"),
        ({"kernelX": ["rbf"] * 3}, "one for each of the 2 columns"),
        ({"paramX": "wide"}, "paramX must be a number"),
        ({"kernelX": "exp", "paramX": 0.01}, "overflows"),
        ({"kernelY": {"method": "DTW"}}, "'DTW' of kernelY is not ported"),
        ({"kernelY": {"method": "PCA", "fam": "categ"}}, r"kernelY\['fam'\]"),
        ({"target": {"type": "zeroTh"}}, r"target\['c'\] must be a number"),
        ({"cond": {"c": 0, "type": "logistic"}}, "divides by it"),
        ({"anova": "both"}, "anova must be a dict"),
        ({"anova": {"obj": "FO"}, "kernelX": "KA"}, r"leaves \[0, 1\]"),
        ({"X": pd.DataFrame({"a": list("xyxyx"), "b": range(5)})}, "the kernel .categ"),
        ({"sensi": 3}, "sensi must come from"),
    ],
)
def test_a_bad_call_is_refused_before_any_run(options, message):
    calls = []
    with pytest.raises((TypeError, ValueError), match=message):
        ps.sensiHSIC(calls.append, **{"X": 2 * uniforms(20)} | options)
    assert not calls


@pytest.mark.parametrize(
    ("options", "test", "message"),
    [
        ({"model": None}, {}, "no outputs yet"),
        ({"cond": {"c": 1}}, {}, "equal weight"),
        ({}, {"test_method": "Tot_Gamma"}, "needs total indices"),
        ({"estimator_type": "U-stat"}, {"test_method": "Gamma"}, "V-stat"),
        ({}, {"test_method": "Seq_Permutation", "seq_options": {"Bfinal": 50}}, "Bfinal"),
    ],
)
def test_bad_tests(options, test, message):
    with pytest.raises(ValueError, match=message):
        ps.testHSIC(ps.sensiHSIC(**{"model": total, "X": uniforms(20)} | options), **test)


def test_plots_have_the_names_and_the_level():
    import matplotlib.pyplot as plt

    x = ps.sensiHSIC(total, pd.DataFrame(uniforms(30), columns=["load", "$a_b_c$"]))
    assert [label.get_text() for label in ps.plot(x).get_xticklabels()] == ["load", "$a_b_c$"]
    test = ps.testHSIC(x, "Seq_Permutation", seq_options={"alpha": 0.1})
    assert_allclose(plt.gca().lines[0].get_ydata(), test.paths[0])
    assert ps.plot(test).lines[-1].get_ydata() == [0.1, 0.1]
