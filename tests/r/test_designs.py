"""Latin hypercubes, draws and quantiles beside their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import pysensitivity as ps
from pysensitivity import r


@pytest.mark.parametrize(
    "draw",
    [
        lambda: r.randomLHS(50, 3),
        lambda: r.randomLHS(50, 3, preserveDraw=True),
        lambda: (r.lhs(50, [[2, 6]] * 3) - 2) / 4,
    ],
)
def test_each_interval_has_one_point(draw):
    assert_array_equal(np.sort(np.floor(50 * draw()), axis=0).T, [range(50)] * 3)


def test_more_columns_preserve_the_first():
    def draw(k):
        with r.with_seed(1):
            return r.randomLHS(10, k, preserveDraw=True)

    assert_array_equal(draw(5)[:, :2], draw(2))


@pytest.mark.parametrize(
    ("draw", "quantile", "parameters", "law"),
    [
        (r.rexp, r.qexp, [4], stats.expon(scale=0.25)),
        (r.rweibull, r.qweibull, [2, 3], stats.weibull_min(2, scale=3)),
        (r.rlnorm, r.qlnorm, [1, 0.5], stats.lognorm(0.5, scale=np.e)),
    ],
)
def test_draws_and_quantiles_follow_their_law(draw, quantile, parameters, law):
    assert stats.kstest(draw(5000, *parameters), law.cdf).pvalue > 0.001
    p = np.array([0, 0.3, 0.999, 1])
    assert_allclose(law.cdf(quantile(p, *parameters)), p)
    assert_allclose(law.logsf(quantile([-50, -1e-12], *parameters, False, True)), [-50, -1e-12])


@pytest.mark.parametrize("name", ["linkletter", "friedman", "matyas", "heterdisc", "morris"])
def test_a_test_model_takes_one_point_or_many(name):
    model, X = getattr(ps, f"{name}_fun"), r.randomLHS(4, 20)
    assert_allclose([model(x) for x in X], model(X))
    with pytest.raises(ValueError, match=f"columns for {name}_fun"):
        model(X[:, :1])
