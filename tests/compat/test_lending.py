import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from pysensitivity.compat.base import lending

A, B, C = np.random.default_rng(0).random((3, 200, 4))
OAT = {"type": "oat", "levels": 6, "grid.jump": 3}
CALLS = {
    "arrays": lambda model: ps.soboljansen(model, A, B),
    "frames": lambda model: ps.sobolSalt(model, pd.DataFrame(A), pd.DataFrame(B), scheme="B"),
    "three samples": lambda model: ps.sobolowen(model, A, B, C),
    "morris": lambda model: ps.morris(model, 4, 9, OAT, binf=-1, bsup=[1, 2, 3, 4]),
}


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.parametrize("name", CALLS)
def test_a_lent_design_survives_a_model_that_overwrites_it(name, fails, monkeypatch):
    given = []

    def model(X):
        given.append(X)
        y = np.asarray(X) @ np.arange(1, 5)
        getattr(X, "iloc", X)[:, 0] = -7.0
        if fails:
            raise RuntimeError("The model failed.")
        return y

    def outcome():
        with ps.r.with_seed(1):
            try:
                return CALLS[name](model)
            except ps.ModelError as error:
                return error.design

    copied = outcome()
    monkeypatch.setattr(lending, "_LEAST_VALUES", 0)
    lent = outcome()
    assert not np.shares_memory(given[0], copied.X)
    assert np.shares_memory(given[1], lent.X)
    assert type(given[1]) is type(given[0])
    assert np.asarray(given[1]).strides == np.asarray(given[0]).strides
    np.testing.assert_array_equal(lent.X, copied.X)
    assert (lent.y is None) == fails
    if not fails:
        pd.testing.assert_frame_equal(lent.to_frame(), copied.to_frame(), check_exact=True)
