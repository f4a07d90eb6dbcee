"""The paper's ozone study at its full budget. R needs nine minutes for it, so it is not rerun."""

import numpy as np
import pytest

import pysensitivity as ps

from ..samples import ozone

# What sensitivity 1.31.0 prints to 11 decimals, on R 4.2.2, after set.seed(1).
_EFFECTS = {
    "JOUR": 0.05282998557,
    "MOCAGE": 0.19636423437,
    "TEMPE": 0.31514212839,
    "RMH2O": 0.06305732111,
    "NO2": 0.09002320674,
    "NO": 0.04427650363,
    "STATION": 0.10169474930,
    "VentMOD": 0.05724688279,
    "VentANG": 0.07936498808,
}


@pytest.mark.ozone
@pytest.mark.recorded
def test_full_budget() -> None:
    data = ozone()
    ps.r.set_seed(1)
    with pytest.warns(ps.InputWarning, match="spread"):
        x = ps.shapleySubsetMc(data["X"], data["y"], Ntot=50000, cat=["JOUR", "STATION"])
    assert (x.names, x.cost) == (list(_EFFECTS), 50052)
    np.testing.assert_allclose(x.shapley, list(_EFFECTS.values()), rtol=0, atol=1e-10)
