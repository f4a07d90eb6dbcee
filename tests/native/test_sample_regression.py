"""The default for a sample, against closed forms and on samples that are not independent draws."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.datasets import load_diabetes

import pysensitivity as ps
from tests import twins
from tests.cases import COV, GAUSSIAN, GAUSSIAN_EFFECTS, assert_within_errors, total

X = GAUSSIAN.sample(2000, rng=0)
CLOSED = twins.linear_closed(np.ones(3), COV)
LINEAR = np.array([1, 2, 0.5])


def analysed(X, y, **options):
    return ps.shapley_effects_from_data(X, y, rng=0, **options)


def shares(*parts):
    return np.array(parts) / np.sum(parts)


def test_dependent_columns():
    result = analysed(X, total(X))
    assert result.estimator == "regression"
    assert_within_errors(result.to_frame(), GAUSSIAN_EFFECTS, largest=0.015)
    assert_within_errors(result.to_frame("sobol_first"), [CLOSED([i]) for i in range(3)])
    assert_within_errors(
        result.to_frame("sobol_total"), [1 - CLOSED(u) for u in ([1, 2], [0, 2], [0, 1])]
    )
    assert_within_errors(result.sobol_frame([[0, 2]]), CLOSED([0, 2]))
    assert result.misfit < 1e-12
    assert "2,000 rows" in str(result)
    assert "cost" not in str(result)


def test_noise():
    y = total(X) + np.random.default_rng(1).normal(0, np.sqrt(COV.sum() / 3), len(X))
    result = analysed(X, y, noise=True)
    assert_within_errors(result.to_frame("explained"), 0.75, largest=0.02)
    assert_within_errors(result.to_frame(), GAUSSIAN_EFFECTS, largest=0.02)
    assert result.misfit == pytest.approx(0.25, abs=0.04)


def test_skewed_rounded_and_labelled_columns():
    rng = np.random.default_rng(0)
    size, count, kind = rng.lognormal(0, 2, 3000), rng.poisson(3, 3000), rng.integers(3, size=3000)
    frame = pd.DataFrame({"size": size, "count": count, "kind": np.array(list("pqr"))[kind]})
    frame["idle"] = rng.exponential(size=3000).round(1)
    y = np.log(size) / 2 + (count - 3) * np.array([0, 2, 1])[kind]
    # The count has the variance 3, and its slope has the mean 1 and the variance 2/3.
    assert_within_errors(analysed(frame, y).to_frame(), shares(1, 3 + 1, 1, 0), largest=0.02)


def test_a_binary_output():
    rng = np.random.default_rng(0)
    U = rng.random((4000, 3))
    y = rng.random(4000) < (U[:, 0] + 2 * U[:, 1]) / 3
    result = analysed(U, y, noise=True)
    assert_within_errors(result.to_frame(), [0.2, 0.8, 0])
    assert_within_errors(result.to_frame("explained"), 5 / 108 * 4)


def test_a_jump_across_the_axes():
    Z = np.random.default_rng(0).normal(size=(2000, 3))
    assert_within_errors(analysed(Z, Z[:, 0] + Z[:, 1] > 0).to_frame(), [0.5, 0.5, 0], largest=0.02)


def test_groups():
    result = analysed(X, total(X), groups={"pair": ["X2", "X3"]})
    assert_within_errors(result.to_frame().loc[["X1", "pair"]], shares(1, COV[1:, 1:].sum()))


@pytest.mark.parametrize("outputs", [2, 40])
def test_several_outputs(outputs):
    U, slopes = np.random.default_rng(0).random((1000, 3)), np.linspace(0.5, 3, outputs)
    result = analysed(U, U[:, :1] + np.outer(np.square(U[:, 1]), slopes))
    for name, slope in zip(result.effects.columns, slopes, strict=True):
        assert_within_errors(result.to_frame().loc[name], shares(1 / 12, slope**2 * 4 / 45, 0))


def test_errors_match_the_spread_over_samples():
    samples = (GAUSSIAN.sample(300, rng=k) for k in range(60))
    frames = [ps.shapley_effects_from_data(X, total(X), rng=1).to_frame() for X in samples]
    effect, error = np.moveaxis(np.array(frames)[..., :2], 2, 0)
    assert 0.8 < np.sqrt(np.square(error).mean() / effect.var(axis=0).mean()) < 1.25
    assert (np.abs(effect.mean(axis=0) - GAUSSIAN_EFFECTS) < effect.std(axis=0) / 2).all()


def test_sobol_points():
    U = stats.qmc.Sobol(3, seed=0).random(1024)
    np.testing.assert_allclose(analysed(U, U @ LINEAR).effects, shares(*LINEAR**2), atol=0.003)


def test_the_rows_of_a_saltelli_design():
    A, B = np.random.default_rng(0).random((2, 400, 5))
    U = np.vstack([A, B, *(np.where(np.arange(5) == i, B, A) for i in range(5))])
    result = analysed(U, 2 * U[:, 0] + U[:, 1])
    assert_within_errors(result.to_frame(), [0.8, 0.2, 0, 0, 0], largest=0.03)
    assert "400 independent clusters" in " ".join(str(result).split())


def test_scenarios_crossed_with_policies():
    rng = np.random.default_rng(0)
    U = np.column_stack([rng.random((200, 2)).repeat(10, axis=0), np.tile(rng.random(10), 200)])
    with pytest.warns(ps.InputWarning, match="X is crossed: each of 200 values of 'X1'"):
        result = analysed(U, 2 * U[:, 0] + U[:, 1])
    assert_within_errors(result.to_frame(), [0.8, 0.2, 0])


def test_copies_of_rows_add_no_evidence():
    U = np.random.default_rng(0).random((300, 3))
    once, copies = (analysed(V, V @ LINEAR).to_frame() for V in (U, np.tile(U, (5, 1))))
    np.testing.assert_allclose(copies, once)


def test_copies_of_rounded_rows_add_no_evidence():
    U = np.random.default_rng(0).integers(100, size=(100, 3))
    copies = analysed(U.repeat(3, axis=0), U.repeat(3, axis=0) @ LINEAR)
    assert "that of 100 rows" in " ".join(str(copies).split())
    np.testing.assert_allclose(copies.to_frame(), analysed(U, U @ LINEAR).to_frame(), atol=0.01)


def test_copies_count_as_often_as_they_occur():
    rng = np.random.default_rng(0)
    Z = rng.normal(size=(400, 2))
    chances = np.exp(-1.2 * Z[:, 0] ** 2)
    Z = Z[rng.choice(400, 4000, p=chances / chances.sum())]
    frame = analysed(Z, Z.sum(axis=1)).to_frame()
    assert_within_errors(frame, shares(1 / 3.4, 1), largest=0.04)
    assert frame.std_error.min() > 0.012  # Independent rows would give 0.006.


def test_a_common_row_of_zeros_is_no_copy():
    rng = np.random.default_rng(0)
    Z = rng.normal(size=(2000, 2)) * (rng.random((2000, 1)) < 0.6)
    result = analysed(Z, Z @ [1, 2])
    assert result.variance == pytest.approx(3, rel=0.1)
    assert_within_errors(result.to_frame(), [0.2, 0.8], largest=0.02)


def test_a_column_that_stands_in_through_a_curve():
    a, e, c = np.random.default_rng(0).normal(size=(3, 4000))
    Z = np.column_stack([a, a**2 + 0.3 * e, c])
    assert_within_errors(analysed(Z, Z[:, 1] + c).to_frame(), shares(1, 1.09, 1), largest=0.02)


def test_repeated_rows_measure_the_noise():
    rng = np.random.default_rng(0)
    U = rng.random((300, 3)).repeat(5, axis=0)
    result = analysed(U, U @ LINEAR + rng.normal(0, np.sqrt(5.25 / 12), 1500), noise=True)
    assert_within_errors(result.to_frame(), shares(*LINEAR**2))
    assert_within_errors(result.to_frame("explained"), 0.5)


def test_a_factorial_with_numeric_levels():
    levels = np.array(list(product([1.0, 2, 3], repeat=4)))
    found = analysed(levels, 3 * levels[:, 0] + levels[:, 1]).effects
    np.testing.assert_allclose(found, [0.9, 0.1, 0, 0], atol=1e-12)


def test_a_column_that_spans_twelve_decades():
    U = np.random.default_rng(0).random((1000, 3))
    U[:, 0] = 10 ** (12 * U[:, 0] - 6)
    np.testing.assert_allclose(analysed(U, np.log(U[:, 0])).effects, [1, 0, 0], atol=0.005)


def test_sixty_five_inputs():
    U = np.random.default_rng(0).uniform(-1, 1, (2000, 65))
    result = analysed(U, 2 * U[:, 64] + U[:, 3] + 3 * U[:, 3] * U[:, 20])
    exact = np.zeros(65)
    exact[[64, 3, 20]] = shares(4 / 3, 1 / 3 + 1 / 2, 1 / 2)
    assert result.aggregation == "permutation"
    assert_within_errors(result.to_frame(), exact, largest=0.02)


@pytest.mark.parametrize("categorical", [None, "sex"])
def test_the_misfit_of_noisy_data_is_near_that_of_the_best_fit(categorical):
    # A linear fit, which is hard to beat on these data, misses 0.51 of the variance out of fold.
    X, y = load_diabetes(return_X_y=True, as_frame=True)
    assert 0.48 < analysed(X, y, noise=True, categorical=categorical).misfit < 0.6


def test_noise_that_was_not_declared():
    with pytest.warns(
        ps.InputWarning, match=r"explains only about (4\d|5\d)%.*noise=True.*hard to fit"
    ):
        analysed(*load_diabetes(return_X_y=True, as_frame=True))


@pytest.mark.filterwarnings("ignore::pysensitivity.InputWarning")
@pytest.mark.parametrize("rows", [20, 50, 200])
def test_few_rows_give_no_confident_wrong_answer(rows):
    exact, covered = shares(1 / 3 + 1 / 2, 1 / 2, 16 / 45, 0), []
    for seed in range(15):
        U = np.random.default_rng(seed).uniform(-1, 1, (rows, 4))
        frame = analysed(U, U[:, 0] * (1 + 3 * U[:, 1]) + 2 * U[:, 2] ** 2).to_frame()
        covered.append((frame.iloc[:, 2] <= exact) & (exact <= frame.iloc[:, 3]))
    assert np.mean(covered) >= 0.85


def test_too_few_rows():
    with pytest.raises(ValueError, match=r"too few rows: 19.*Add rows"):
        analysed(X[:19], total(X[:19]))
    with pytest.warns(ps.InputWarning, match="only 30 independent rows"):
        analysed(X[:30], total(X[:30]))


@pytest.mark.parametrize(
    "option",
    [
        {"estimator": "double_mc"},
        {"aggregation": "subset"},
        {"budget": 3000},
        {"n_neighbors": 3},
        {"scale": False},
    ],
    ids=str,
)
def test_an_option_of_neighbours_chooses_them(option):
    rows, y = X[:200], total(X[:200])
    expected = analysed(rows, y, variant="knn", **option).to_frame()
    assert analysed(rows, y, **option).to_frame().equals(expected)
    with pytest.warns(ps.InputWarning, match=f"{next(iter(option))} has no effect"):
        analysed(rows, y, variant="regression", **option)


@pytest.mark.parametrize("variant", [None, "knn"])
def test_a_variant_named_as_the_estimator(variant):
    expected = analysed(X[:200], total(X[:200]), variant="knn").to_frame()
    found = analysed(X[:200], total(X[:200]), estimator="knn", variant=variant).to_frame()
    assert found.equals(expected)


def test_inputs_choose_the_emulator_beside_any_other_option():
    inputs = ps.Independent([stats.uniform(), stats.uniform(), stats.bernoulli(0.5)])
    U = inputs.sample(64, rng=0)
    assert analysed(U, U @ LINEAR, inputs=inputs, categorical=[2]).variant == "emulator"
    with pytest.warns(ps.InputWarning, match="(budget|n_neighbors) has no effect"):
        result = analysed(U, U @ LINEAR, inputs=inputs, budget=900, n_neighbors=3)
    assert result.variant == "emulator"


def test_many_rows_of_few_points_with_their_distribution():
    inputs = ps.Independent([stats.poisson(0.3), stats.bernoulli(0.5)])
    K = inputs.sample(5000, rng=0)
    # The main effects have the variances 0.075 and 0.0225, and the interaction 0.075.
    result = analysed(K, K[:, 0] * K[:, 1], inputs=inputs)
    np.testing.assert_allclose(result.effects, shares(0.1125, 0.06), atol=0.005)
    with pytest.raises(ValueError, match="too few distinct rows: 5"):
        analysed(np.tile(X[:5], (50, 1)), np.tile(total(X[:5]), 50), inputs=GAUSSIAN)


@pytest.mark.parametrize("variant", ["regression", "knn"])
@pytest.mark.parametrize("seed", range(3))
def test_constant_columns_get_only_our_warnings(variant, seed):
    with pytest.warns(ps.InputWarning) as caught:
        str(analysed(np.ones((200, 3)), X[:200, seed], noise=True, variant=variant))
    assert {warning.category for warning in caught} == {ps.InputWarning}
    assert "Every column of X is constant" in str(caught[0].message)


def test_a_model_beside_y_is_idle():
    with pytest.warns(ps.InputWarning, match="model has no effect"):
        analysed(X[:200], total(X[:200]), model=total)


def test_neighbours_point_to_the_default():
    assert "regression" in str(analysed(X[:200], total(X[:200]), variant="knn"))


def test_a_result_survives_a_file(tmp_path):
    result = analysed(X[:200], total(X[:200]) ** 2)
    result.save(tmp_path / "result.npz")
    loaded = ps.load(tmp_path / "result.npz")
    assert loaded.to_frame().equals(result.to_frame())
    assert (loaded.misfit, str(loaded)) == (result.misfit, str(result))
