"""Tables from chains, and importance sampling, against closed forms."""

import numpy as np
import pytest
from scipy.special import ndtr

from pysensitivity.core import chains, importance_sampling


def subsets_along(orders):
    return np.pad(np.cumsum(1 << orders, axis=-1), [(0, 0)] * (orders.ndim - 1) + [(1, 0)])


@pytest.mark.parametrize("p", [1, 2, 5, 8])
def test_the_fewest_orders_give_the_whole_table(p):
    rng = np.random.default_rng(0)
    orders = chains.choose_orders(p, chains.least_orders(p), 3, rng)
    assert len(np.unique(subsets_along(orders))) == 2**p
    table = np.append(0, rng.random(2**p - 1))
    elements = chains.from_chains(table[subsets_along(orders)][..., None], orders)
    np.testing.assert_allclose(elements.table[:, 0, 0], table, atol=1e-5)


def test_the_errors_of_a_table_match_the_spread_of_repeats():
    rng = np.random.default_rng(0)
    orders = chains.choose_orders(4, 12, 8, rng)
    gains = rng.normal(size=(300, *orders.shape)) * (1 + orders)
    noisy = np.pad(gains.cumsum(axis=-1), [(0, 0)] * 3 + [(1, 0)])[..., None]
    tables = np.array([chains.from_chains(x, orders).table[1:, :, 0] for x in noisy])
    claimed = np.square(tables[..., 1:]).sum(axis=-1).mean(axis=0)
    np.testing.assert_allclose(claimed, np.square(tables[..., 0]).mean(axis=0), rtol=0.3)


def test_many_players_each_come_first_and_last():
    orders = chains.choose_orders(15, 30, 2, np.random.default_rng(0))
    assert all(set(orders[:, k, end]) == set(range(15)) for k in (0, 1) for end in (0, -1))


def test_importance_sampling_finds_a_steep_mode_beside_a_gentle_one():
    def margin(z):
        return np.maximum(z[:, 0] - 4.5, 20 * (z[:, 1] - 4))

    rng = np.random.default_rng(0)
    z, ratios, _ = importance_sampling.cross_entropy(margin, 6, rng).draw(50_000, rng)
    assert ratios @ (margin(z) > 0) / len(z) == pytest.approx(ndtr(-4) + ndtr(-4.5), rel=0.06)


def test_resampling_keeps_means():
    rng = np.random.default_rng(0)
    chances = np.tile([[0, 1, 5, 0, 2.0], [0] * 5], (4000, 1))
    values = (chances > 0) * np.arange(5)
    places, weights = importance_sampling.resample(chances, 2, rng)
    means = (weights * np.take_along_axis(values, places, 1)).reshape(-1, 2, 2).mean(axis=(0, 2))
    np.testing.assert_allclose(means, [7 / 5, 0], rtol=0.03)
