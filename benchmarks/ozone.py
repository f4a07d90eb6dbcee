"""The ozone call of the paper's study, on the file that OZONE_DATA names."""

import os
import warnings
from functools import cache
from typing import Any

PATH = os.environ.get("OZONE_DATA")
MISSING = "The ozone rows are left out: OZONE_DATA is not set."


@cache
def _sample() -> tuple[Any, Any]:
    """The file is read once, since R's time leaves out the reading too."""
    import pandas as pd

    X = pd.read_csv(PATH)
    return X, X.pop("O3obs")


def call(Ntot: int = 50_000) -> Any:
    """It imports what it needs, so that a first call can be timed whole."""
    import pysensitivity as ps

    with warnings.catch_warnings(), ps.r.with_seed(1):
        warnings.simplefilter("ignore", ps.InputWarning)  # the columns are not scaled
        return ps.shapleySubsetMc(*_sample(), Ntot=Ntot, cat=["JOUR", "STATION"])
