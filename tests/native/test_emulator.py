"""The emulator, on its own design and on runs that exist already."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures

import pysensitivity as ps
from benchmarks import problems
from tests import twins
from tests.cases import (
    COV,
    GAUSSIAN,
    GAUSSIAN_EFFECTS,
    ISHIGAMI_EFFECTS,
    UNIFORM,
    Conditionals,
    assert_within_errors,
    total,
)

SQUARE = ps.Independent([stats.uniform(-1, 2)] * 3)
PRODUCT_EFFECTS = np.array([1 / 3 + 1 / 2, 1 / 2, 0]) * 3 / 4


def product(X):
    return X[:, 0] * (1 + 3 * X[:, 1])


def emulated(model, inputs, budget=128, **options):
    return ps.shapley_effects(model, inputs, budget=budget, estimator="emulator", rng=0, **options)


def assert_covers(result, truth, widest):
    low, high = result.to_frame().to_numpy().T[2:]
    assert ((low <= truth) & (truth <= high)).all(), result
    assert (high - low < widest).all(), result


def test_ishigami():
    sizes = []

    def model(X):
        sizes.append(len(X))
        return ps.ishigami_fun(X)

    result = emulated(model, UNIFORM, 256)
    assert sum(sizes) == result.cost == 256
    np.testing.assert_allclose(result.effects, ISHIGAMI_EFFECTS, atol=1e-4)
    np.testing.assert_allclose(result.sobol_first, [0.3139, 0.4424, 0], atol=1e-4)
    np.testing.assert_allclose(result.sobol_total, [0.5576, 0.4424, 0.2437], atol=1e-4)
    assert result.variance == pytest.approx(13.8446, abs=1e-3)
    assert result.misfit < 1e-6
    assert result.learner in str(result)


def test_a_lognormal_of_correlated_inputs():
    beta = np.full(3, 0.3)
    closed, variance = twins.linear_closed(beta, COV), beta @ COV @ beta
    exact = twins.shapley(lambda u: np.expm1(closed(u) * variance) / np.expm1(variance), 3)
    assert_within_errors(
        emulated(lambda X: np.exp(X @ beta), GAUSSIAN).to_frame(), exact, largest=0.01
    )


def test_a_distribution_of_the_users_own():
    assert_within_errors(
        emulated(total, Conditionals(), 32).to_frame(), GAUSSIAN_EFFECTS, largest=0.01
    )


def test_discrete_and_fixed_inputs():
    inputs = ps.Independent(
        [stats.poisson(3), stats.bernoulli(0.5), stats.norm(), stats.randint(7, 8)]
    )
    result = emulated(lambda X: (X[:, 0] - 3) * 2 * X[:, 1] + X[:, 2] * X[:, 3] / 7, inputs)
    np.testing.assert_allclose(result.effects, np.array([4.5, 1.5, 1, 0]) / 7, atol=1e-3)


def test_inputs_with_twelve_points_are_run_once_each():
    inputs = ps.Independent([stats.randint(0, 3), stats.randint(0, 2), stats.randint(0, 2)])
    seen = []

    def model(X):
        seen.extend(X.tolist())
        return np.sin(X @ [1, 2, 5])

    result = emulated(model, inputs, 6000)
    assert len(seen) == result.cost == 12
    exact = twins.population_effects(pd.DataFrame(seen), pd.Series(np.sin(np.dot(seen, [1, 2, 5]))))
    np.testing.assert_allclose(result.effects, exact, atol=1e-12)


def test_a_jump_gives_wide_intervals_that_cover():
    def box(X):
        return (X[:, 0] > 0.1) * (X[:, 1] > 0.1) * 1.0

    assert_covers(emulated(box, SQUARE, 64), [0.5, 0.5, 0], widest=0.6)


def test_an_effect_smaller_than_the_misfit_may_be_an_artefact():
    # With this seed, the fit gives the last input four times its true effect.
    problem = problems.g_function()
    result = ps.shapley_effects(
        problem.model, problem.inputs, budget=256, estimator="emulator", rng=3
    )
    assert_covers(result, problem.exact, widest=0.03)


@pytest.mark.parametrize("law", [stats.cauchy(), stats.t(3), stats.pareto(1.5)])
def test_a_bounded_model_of_an_input_with_a_heavy_tail(law):
    part = law.expect(lambda x: np.arctan(x) ** 2) - law.expect(np.arctan) ** 2
    inputs = ps.Independent([law, stats.norm()])
    result = emulated(lambda X: np.arctan(X[:, 0]) + X[:, 1], inputs, 256)
    np.testing.assert_allclose(result.effects, np.array([part, 1]) / (part + 1), atol=0.005)


@pytest.mark.parametrize("law", [stats.t(5), stats.geom(0.2)])
def test_the_intervals_allow_for_what_lies_beyond_the_runs(law):
    def bump(x):
        return 3 * np.exp(-np.square(x) / 8)

    parts = np.array([law.expect(lambda x: bump(x) ** 2) - law.expect(bump) ** 2, 1 / 2, 1 / 12])
    inputs = ps.Independent([law, stats.uniform(), stats.uniform()])
    result = emulated(lambda X: bump(X[:, 0]) + np.sin(2 * np.pi * X[:, 1]) + X[:, 2], inputs, 128)
    assert_covers(result, parts / parts.sum(), widest=0.2)


@pytest.mark.filterwarnings("ignore:The model's output has a variance of which")
@pytest.mark.parametrize("groups", [None, {"pair": ["X1", "X3"]}])
def test_a_product_with_a_heavy_tail_is_exact(groups):
    inputs = ps.Independent([stats.lognorm(1, scale=3), stats.lognorm(0.5), stats.norm()])
    result = emulated(
        lambda X: -X[:, 0] * X[:, 1] ** 2 * np.exp(X[:, 2] / 2), inputs, groups=groups
    )
    spreads = np.array([1, 1, 0.25] if groups is None else [1.25, 1])
    expected = twins.shapley(lambda u: np.expm1(spreads[list(u)].sum()), len(spreads))
    np.testing.assert_allclose(result.effects, expected / np.expm1(2.25), atol=1e-8)
    assert result.sobol_first["X2"] == pytest.approx(np.expm1(1) / np.expm1(2.25), abs=1e-8)
    assert result.variance == pytest.approx(9 * np.exp(2.25) * np.expm1(2.25))


def test_a_power_law_is_found():
    powers, sigmas = np.array([1, -2, 0.5, 1, 0, 3]), np.array([0.3, 0.1, 0.5, 0.2, 0.4, 0.15])
    inputs = ps.Independent([stats.lognorm(sigma, scale=7) for sigma in sigmas])
    result, spreads = emulated(lambda X: (X**powers).prod(axis=1), inputs), (powers * sigmas) ** 2
    expected = twins.shapley(lambda u: np.expm1(spreads[list(u)].sum()), 6)
    np.testing.assert_allclose(result.effects, expected / expected.sum(), atol=1e-8)
    assert result.learner == "power law"


def test_a_hopeless_fit_says_what_to_do():
    with pytest.warns(ps.InputWarning, match="fits so poorly.*noise=True.*add runs"):
        result = emulated(lambda X: np.sin(300 * X[:, 0] * X[:, 1]), SQUARE, 64)
    assert_covers(result, [0.5, 0.5, 0], widest=np.inf)
    assert result.misfit > 0.5


@pytest.mark.parametrize("outputs", [2, 30])
def test_several_outputs(outputs):
    slopes = np.linspace(0.5, 3, outputs)
    result = emulated(lambda X: X[:, :1] + np.outer(X[:, 1], slopes), SQUARE, 32)
    for name, slope in zip(result.effects.columns, slopes, strict=True):
        exact = np.array([1, slope**2, 0]) / (1 + slope**2)
        assert_within_errors(result.to_frame().loc[name], exact, largest=0.01)


def test_groups():
    result = emulated(lambda X: product(X) + X[:, 2], SQUARE, 64, groups={"pair": ["X1", "X2"]})
    np.testing.assert_allclose(result.effects[["pair", "X3"]], [0.8, 0.2], atol=1e-6)


def test_a_random_simulator():
    rng = np.random.default_rng(1)
    result = emulated(lambda X: product(X) + rng.normal(0, 2 / 3, len(X)), SQUARE, 512, noise=True)
    assert_covers(result, PRODUCT_EFFECTS, widest=0.2)
    assert_within_errors(result.to_frame("explained"), 0.75)


def test_the_users_own_regressor():
    good = emulated(
        product, SQUARE, surrogate=make_pipeline(PolynomialFeatures(), LinearRegression())
    )
    assert good.learner == "Pipeline"
    np.testing.assert_allclose(good.effects, PRODUCT_EFFECTS, atol=1e-4)
    with pytest.warns(ps.InputWarning, match="fits so poorly"):
        poor = emulated(product, SQUARE, surrogate=LinearRegression())
    assert_covers(poor, PRODUCT_EFFECTS, widest=np.inf)


@pytest.mark.parametrize("inputs", [UNIFORM, GAUSSIAN])
def test_a_larger_design_starts_with_a_smaller_one(inputs):
    small, large = (
        ps.shapley_design(inputs, budget=budget, estimator="emulator", rng=3).X
        for budget in (50, 300)
    )
    np.testing.assert_array_equal(large[:50], small)


def test_a_design_and_its_result_survive_files(tmp_path):
    design = ps.shapley_design(SQUARE, budget=64, estimator="emulator", rng=0)
    design.save(tmp_path / "design.npz")
    result = ps.load(tmp_path / "design.npz").tell(product(design.X))
    assert result.to_frame().equals(emulated(product, SQUARE, 64).to_frame())
    result.save(tmp_path / "result.npz")
    assert str(ps.load(tmp_path / "result.npz")) == str(result)


def test_an_old_latin_hypercube():
    X = 2 * stats.qmc.LatinHypercube(3, seed=0).random(60) - 1
    result = ps.shapley_effects_from_data(X, product(X), inputs=SQUARE, rng=0)
    assert result.estimator == "emulator"
    np.testing.assert_allclose(result.effects, PRODUCT_EFFECTS, atol=1e-6)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda X: X * [1, 0.2, 1], "values of 'X2' have another"),
        (
            lambda X: np.column_stack([X[:, 0], np.sort(X[:, 1:], axis=0)]),
            "correlation of 'X2' with 'X3'",
        ),
    ],
)
def test_rows_that_are_not_draws_from_inputs(spoil, cause):
    X = spoil(SQUARE.sample(200, rng=0))
    with pytest.warns(ps.InputWarning, match=f"do not look like draws from inputs: the {cause}"):
        ps.shapley_effects_from_data(X, product(X), inputs=SQUARE, rng=0)


def test_too_few_runs():
    with pytest.raises(ValueError, match="smallest that works is budget=16"):
        emulated(product, SQUARE, 15)
    X = SQUARE.sample(15, rng=0)
    with pytest.raises(ValueError, match="too few distinct rows: 15"):
        ps.shapley_effects_from_data(X, product(X), inputs=SQUARE)


def test_wide_intervals_of_the_default_point_to_the_emulator():
    few, many = (
        ps.shapley_effects(ps.ishigami_fun, UNIFORM, budget=n, rng=0) for n in (100, 50_000)
    )
    assert 'estimator="emulator"' in str(few)
    assert "emulator" not in str(many)


def test_its_learners_as_a_control_variate():
    plain, helped = (
        ps.shapley_effects(
            ps.ishigami_fun, UNIFORM, budget=1000, surrogate=choice, rng=0
        ).to_frame()
        for choice in (False, "auto")
    )
    assert_within_errors(helped, ISHIGAMI_EFFECTS)
    assert (helped.std_error < plain.std_error / 3).all()


def test_outputs_that_get_different_learners():
    def model(X):
        return np.column_stack([X[:, 0], X.max(axis=1)])

    inputs = ps.Gaussian(np.zeros(3), np.eye(3))
    X = inputs.sample(64, rng=0)
    for result in (
        emulated(model, inputs, 64),
        ps.shapley_effects_from_data(X, model(X), inputs=inputs, rng=0),
    ):
        assert result.learner.nunique() == 2
        assert_within_errors(result.to_frame().loc["Y1"], [1, 0, 0], largest=1e-6)
        assert_within_errors(result.to_frame().loc["Y2"], 1 / 3)
        assert result.to_frame("pooled").notna().all(axis=None)


@pytest.mark.parametrize("estimator", ["coupled", "emulator"])
def test_outputs_with_labels_of_two_levels(estimator, tmp_path):
    columns = pd.MultiIndex.from_tuples([("depth", 1), ("depth", 2), ("speed", 1)])
    options = {"estimator": estimator, "budget": 400, "rng": 0}
    ps.shapley_effects(lambda X: pd.DataFrame(X, columns=columns), SQUARE, **options).save(
        tmp_path / "result"
    )
    result = ps.load(tmp_path / "result")
    np.testing.assert_allclose(result.effects["depth", 2], [0, 1, 0], atol=1e-9)
    assert result.to_frame().effect["speed", 1, "X3"] == pytest.approx(1)
    assert "speed" in str(result)
    for kind in ("points", "heatmap"):
        assert result.plot(kind=kind).has_data()


def test_a_huge_budget_is_refused_with_its_true_count():
    with pytest.raises(ValueError, match="A design of 1,000,000,000 points"):
        emulated(product, SQUARE, 1e9)


@pytest.mark.parametrize("unit", [1e300, 1e-300])
def test_a_variance_beyond_the_range_of_floats(unit):
    result = emulated(lambda X: unit * product(X), SQUARE, 32)
    np.testing.assert_allclose(result.effects, PRODUCT_EFFECTS, atol=1e-6)
    with pytest.warns(ps.InputWarning, match="range of a float"):
        result.to_frame("variance")
