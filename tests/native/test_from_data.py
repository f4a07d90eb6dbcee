import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from tests import twins
from tests.cases import COV, GAUSSIAN, GAUSSIAN_EFFECTS, assert_within_errors, total

KNN = [
    {"estimator": estimator, "aggregation": aggregation}
    for estimator, aggregation in product(("double_mc", "pick_freeze"), ("subset", "permutation"))
]
EIGHT = [{**method, "variant": variant} for method, variant in product(KNN, ("knn", "mix"))]
X = GAUSSIAN.sample(20_000, rng=0)
CLOSED = twins.linear_closed(np.ones(3), COV)


@pytest.mark.parametrize("method", EIGHT, ids=str)
def test_closed_forms(method):
    sizes = []

    def model(X):
        sizes.append(len(X))
        return np.column_stack([total(X), 1e9 + total(X)])

    y = model(X)
    needed = model if method["variant"] == "mix" else None
    result = ps.shapley_effects_from_data(X, y, needed, budget=90_000, rng=0, **method)
    assert 0.97 * 90_000 <= result.cost <= 90_000
    assert sum(sizes[1:]) == (result.cost if method["variant"] == "mix" else 0)
    assert_within_errors(result.to_frame().loc["Y1"], GAUSSIAN_EFFECTS, largest=0.02)
    assert_within_errors(result.to_frame("sobol_first").loc["Y1"], [CLOSED([i]) for i in range(3)])
    assert_within_errors(result.sobol_frame([[0, 2]]).loc["Y1"], CLOSED([0, 2]))
    np.testing.assert_allclose(result.effects.Y2, result.effects.Y1, atol=1e-6)
    np.testing.assert_allclose(result.effects.sum(), 1)
    assert "bias of the neighbours lies outside" in str(result)


@pytest.mark.parametrize("method", KNN, ids=str)
def test_noise(method):
    y = total(X) + np.random.default_rng(1).normal(0, np.sqrt(COV.sum() / 3), len(X))
    result = ps.shapley_effects_from_data(X, y, noise=True, rng=0, **method)
    assert_within_errors(result.to_frame("explained"), 0.75, largest=0.02)
    assert_within_errors(result.to_frame(), GAUSSIAN_EFFECTS, largest=0.02)
    assert_within_errors(result.to_frame("sobol_first"), [CLOSED([i]) for i in range(3)])
    assert result.effects.sum() == pytest.approx(1)
    assert result.variance == pytest.approx(y.var(ddof=1))


@pytest.mark.parametrize("method", KNN, ids=str)
@pytest.mark.parametrize("budget", [None, 900])
def test_errors_match_the_spread_over_samples(method, budget):
    samples = (GAUSSIAN.sample(1000, rng=k) for k in range(60))
    results = [
        ps.shapley_effects_from_data(X, total(X), budget=budget, rng=k, **method)
        for k, X in enumerate(samples)
    ]
    effect, error = np.moveaxis([result.to_frame().iloc[:, :2] for result in results], 2, 0)
    assert 0.75 < np.sqrt(np.square(error).mean() / effect.var(axis=0).mean()) < 1.35


@pytest.mark.parametrize("method", EIGHT, ids=str)
def test_the_smallest_budget_is_the_one_in_the_error(method):
    def run(budget):
        return ps.shapley_effects_from_data(X[:200], model=total, budget=budget, rng=0, **method)

    with pytest.raises(ValueError, match="too small") as caught:
        run(5)
    least = int(re.search(r"works is budget=(\d+)", str(caught.value))[1])
    assert run(least).cost == least
    assert np.isfinite(run(least).to_frame()).all(axis=None)
    with pytest.raises(ValueError, match="too small"):
        run(least - 1)


def test_units_of_the_columns_do_not_matter_unless_asked():
    y, units = total(X[:500]), [40, 1, 0.25]
    plain = ps.shapley_effects_from_data(X[:500], y, variant="knn", rng=0).effects
    np.testing.assert_allclose(
        ps.shapley_effects_from_data(X[:500] * units + 1e6, y, variant="knn", rng=0).effects, plain
    )
    unscaled = ps.shapley_effects_from_data(X[:500] * units, y, scale=False, rng=0).effects
    assert np.abs(unscaled - plain).max() > 0.01


def test_sorted_rows_do_not_win_ties():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(3, size=(6000, 3)), columns=list("abc"))
    frame = frame.sort_values(["a", "b", "c"], ignore_index=True)
    y = frame.a + frame.b * frame.c
    result = ps.shapley_effects_from_data(frame, y, variant="knn", rng=0)
    assert_within_errors(result.to_frame(), twins.population_effects(frame, y), largest=0.01)


def test_mixed_points_keep_their_dtypes():
    frame = pd.DataFrame(
        {
            "x": X[:3000, 0],
            "kind": pd.Categorical(np.where(X[:3000, 1] > 0, "p", "q")),
            "on": X[3000:6000, 0] > 0,
        }
    )

    def model(points):
        assert points.dtypes.equals(frame.dtypes)
        return points.x + 2 * (points.kind == "p") + 0 * points.on

    result = ps.shapley_effects_from_data(frame, model=model, variant="mix", budget=30_000, rng=0)
    assert_within_errors(result.to_frame(), [0.5, 0.5, 0])


def test_mix_notices_that_y_is_not_the_models():
    with pytest.warns(ps.InputWarning, match=r"y is not model\(X\)"):
        ps.shapley_effects_from_data(X[:200], X[:200, 0] ** 2, total, variant="mix", rng=0)


def test_eighty_inputs():
    wide = np.random.default_rng(0).normal(size=(200, 80))
    result = ps.shapley_effects_from_data(wide, wide[:, 70] + wide[:, 71] / 9, budget=24_000, rng=0)
    assert result.aggregation == "permutation"
    assert result.effects.idxmax() == "X71"


FACTORIAL = pd.DataFrame(
    product(["low", "high"], ["steel", "wood", "glass"], ["N", "E", "S", "W"]),
    columns=["heat", "material", "side"],
)
STRENGTH = (FACTORIAL.heat == "high") * FACTORIAL.material.str.len() + FACTORIAL.side.map(
    {"N": 0, "E": 1, "S": 3, "W": 1}
)


@pytest.mark.parametrize("copies", [1, 3])
def test_a_full_factorial_is_enumerated(copies):
    frame, y = pd.concat([FACTORIAL] * copies), pd.concat([STRENGTH] * copies)
    result = ps.shapley_effects_from_data(frame, y)
    np.testing.assert_allclose(result.effects, twins.population_effects(FACTORIAL, STRENGTH))
    assert result.estimator == "enumeration"
    assert (result.to_frame().std_error == 0).all()


def test_neighbours_agree_with_enumeration_on_a_repeated_factorial():
    frame, y = pd.concat([FACTORIAL] * 100), pd.concat([STRENGTH] * 100)
    exact = twins.population_effects(FACTORIAL, STRENGTH)
    result = ps.shapley_effects_from_data(frame, y, estimator="double_mc", rng=0)
    assert_within_errors(result.to_frame(), exact, largest=0.02)
    np.testing.assert_allclose(
        ps.shapleySubsetMc(frame, y, cat=list(frame)).shapley, exact, atol=0.02
    )


def test_neighbours_on_a_small_factorial_are_flagged():
    with pytest.warns(ps.InputWarning, match="small full factorial"):
        ps.shapley_effects_from_data(FACTORIAL, STRENGTH, estimator="double_mc")
    incomplete = ps.shapley_effects_from_data(FACTORIAL[1:], STRENGTH[1:], variant="knn")
    assert incomplete.estimator == "double_mc"


def test_estimators_agree_on_a_ratio_of_dependent_inputs():
    def model(X):
        return X[:, 0] * (1 - X[:, 1]) / X[:, 2]

    inputs = ps.GaussianCopula(
        {"load": stats.lognorm(0.3), "loss": stats.beta(2, 5), "area": stats.uniform(1, 2)},
        spearman=[[1, 0.3, 0.5], [0.3, 1, 0.9], [0.5, 0.9, 1]],
    )
    best = ps.shapley_effects(model, inputs, budget=200_000, rng=0).to_frame()
    others = [ps.shapley_effects(model, inputs, budget=30_000, rng=1, **method) for method in KNN]
    others.append(ps.shapley_effects_from_data(inputs.sample(10_000, rng=2), model=model, rng=2))
    others.append(ps.shapleyPermRand(model, inputs.Xall, inputs.Xset, inputs.d, Nv=3e4, m=3000))
    for other in others:
        frame = other.to_frame().to_numpy(copy=True)
        frame[:, 1] = np.hypot(frame[:, 1], best.std_error)
        assert_within_errors(pd.DataFrame(frame), best.effect.to_numpy(), errors=3.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variant": "mix"}, "model is needed"),
        ({"y": None}, "model is needed"),
        ({"variant": "mix", "model": total, "noise": True}, 'needs variant="knn"'),
        ({"estimator": "coupled"}, "estimator must be one of 'double_mc', 'pick_freeze'"),
        ({"aggregation": "exact_permutation"}, "aggregation must be one of"),
        ({"n_neighbors": 1}, "n_neighbors must be"),
        ({"n_neighbors": 11}, "too few rows: 20"),
        ({"categorical": [3]}, "count from 0"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ps.shapley_effects_from_data(**{"X": X[:20], "y": total(X[:20])} | options)
