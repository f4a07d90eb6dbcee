"""Inputs of which only draws are known."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from tests.cases import COV, GAUSSIAN, GAUSSIAN_EFFECTS, assert_within_errors, total

TABLE = pd.DataFrame(GAUSSIAN.sample(3000, rng=0), columns=["a", "b", "c"])


@pytest.fixture(autouse=True)
def fewer_draws(monkeypatch):
    monkeypatch.setattr("pysensitivity.distributions.sampled._POOL_ROWS", 8192)


def ordered(n, rng):
    return np.sort(rng.random((n, 2)), axis=1)


def study(inputs, model=total, **options):
    return ps.shapley_effects(model, inputs, **{"budget": 64, "rng": 0} | options)


@pytest.mark.parametrize(
    "inputs",
    [
        lambda: ps.Sampled(TABLE),
        lambda: ps.Sampled(GAUSSIAN),
        lambda: ps.Sampled(stats.multivariate_normal(cov=COV)),
        lambda: SimpleNamespace(d=3, sample=GAUSSIAN.sample),
        lambda: ps.Joint([{"a": stats.norm()}, ps.Sampled(TABLE[["b", "c"]])]),
    ],
)
def test_effects_of_a_linear_model(inputs):
    result = study(inputs())
    assert result.estimator == "emulator"
    assert_within_errors(result.to_frame(), GAUSSIAN_EFFECTS, largest=0.02)


def test_the_model_sees_only_points_that_the_source_gives():
    def greater(X):
        assert (X[:, 0] < X[:, 1]).all()
        return X[:, 1]

    # Their correlation is 1/2, and the conditional means are linear.
    assert_within_errors(study(ps.Sampled(ordered), greater).to_frame(), [1 / 8, 7 / 8])


def test_a_design_takes_distinct_rows_that_stand_for_the_table():
    repeated = TABLE.loc[np.repeat(range(1000), 3)]
    X, more = (ps.shapley_design(ps.Sampled(repeated), budget=n, rng=0).X for n in (64, 2000))
    assert len(np.unique(more, axis=0)) == len(more) == 1000
    np.testing.assert_array_equal(more[:64], X)
    assert pd.DataFrame(more, columns=TABLE.columns).merge(TABLE).shape == more.shape
    # The means of random rows would be off by about an eighth of a standard deviation.
    assert (np.abs(X.mean(axis=0) - repeated.mean()) < repeated.std() / 25).all()


def test_a_short_table_gives_wider_intervals():
    short, long = (study(ps.Sampled(TABLE[:n])).to_frame() for n in (120, 3000))
    assert (short.std_error > 3 * long.std_error).all()
    assert "from having 120 draws" in " ".join(study(ps.Sampled(TABLE[:120])).notes)
    ordered = study(ps.Sampled(TABLE.sort_values("b"))).to_frame()
    assert (ordered.std_error < 1.5 * long.std_error).all()
    assert_within_errors(short, GAUSSIAN_EFFECTS, largest=0.1)


def test_a_file_holds_the_draws_and_no_code(tmp_path):
    design = ps.shapley_design(ps.Sampled(ordered, names=["low", "high"]), budget=32, rng=0)
    design.save(tmp_path / "x")
    y = design.X[:, 1]
    pd.testing.assert_frame_equal(
        ps.load(tmp_path / "x").tell(y).to_frame(), design.tell(y).to_frame()
    )


def test_runs_that_exist_already():
    result = ps.shapley_effects_from_data(
        TABLE[:64], total(TABLE[:64]), inputs=ps.Sampled(TABLE), rng=0
    )
    assert_within_errors(result.to_frame(), GAUSSIAN_EFFECTS, largest=0.02)


def test_monte_carlo_is_refused_before_any_run():
    with pytest.raises(ValueError, match=r'estimator="coupled".*only be sampled.*"emulator"'):
        study(ps.Sampled(TABLE), lambda X: pytest.fail("run"), estimator="coupled")


def from_openturns():
    ot = pytest.importorskip("openturns")
    law = ot.Normal([0] * 3, ot.CovarianceMatrix(COV))
    law.setDescription(["a", "b", "c"])
    return law


def from_a_vine():
    pv = pytest.importorskip("pyvinecopulib")
    controls = pv.FitControlsVinecop(family_set=[pv.BicopFamily.gaussian])
    return pv.Vinecop.from_data(
        np.asfortranarray(pv.to_pseudo_obs(TABLE[:500].to_numpy())), controls=controls
    )


@pytest.mark.filterwarnings("ignore:builtin type:DeprecationWarning")
@pytest.mark.parametrize(
    ("source", "named"),
    [
        (from_openturns, True),
        (from_a_vine, False),
        (lambda: stats.gaussian_kde(TABLE.T.to_numpy()), False),
        (lambda: stats.multivariate_t(shape=COV, df=30), False),
        (lambda: pytest.importorskip("polars").from_pandas(TABLE), True),
        (lambda: lambda n, rng: dict(zip("abc", GAUSSIAN.sample(n, rng).T, strict=True)), True),
    ],
)
def test_sources_of_other_libraries(source, named):
    inputs = ps.Sampled(source())
    assert (inputs.d, inputs.names) == (3, ["a", "b", "c"] if named else None)
    X = inputs.sample(2000, rng=1)
    assert np.corrcoef(X.T)[1, 2] == pytest.approx(0.9, abs=0.03)
    np.testing.assert_array_equal(X, inputs.sample(2000, rng=1))
    assert not np.array_equal(X, inputs.sample(2000, rng=2))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (TABLE.to_numpy().T, "3 rows and 3000 columns"),
        (np.zeros((4, 100, 2)), r"shape \(4, 100, 2\).*reshape"),
        (TABLE.assign(b=np.nan), "Column 'b' of source has missing"),
        (TABLE.assign(c="text"), "Column 'c' of source must be an array of real numbers"),
        (lambda n, rng: rng.random((3, n)), r"for n=5 it gave the shape \(3, 5\)"),
        (lambda n, rng: rng.random((n, n)), "5 columns and then 7"),
        (lambda n, rng: rng.random((n - 1, 2)), "go on until it has n"),
        (lambda n, rng: np.random.default_rng().random((n, 2)), "different draws from the same"),
        (lambda n: np.zeros((n, 2)), r"as f\(n, rng\) does"),
        ("draws.csv", "source must be"),
    ],
)
def test_a_source_of_the_wrong_kind(source, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ps.Sampled(source)
