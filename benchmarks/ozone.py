"""The ozone call of the paper's study, on the file that OZONE_DATA names."""

import os
import warnings
from typing import Any

PATH = os.environ.get("OZONE_DATA")
MISSING = "The ozone rows are left out: OZONE_DATA is not set."


def call(Ntot: int = 50_000) -> Any:
    """It imports what it needs, so that a first call can be timed whole."""
    import pandas as pd

    import pysensitivity as ps

    X = pd.read_csv(PATH)
    y = X.pop("O3obs")
    with warnings.catch_warnings(), ps.r.with_seed(1):
        warnings.simplefilter("ignore", ps.InputWarning)  # the columns are not scaled
        return ps.shapleySubsetMc(X, y, Ntot=Ntot, cat=["JOUR", "STATION"])
