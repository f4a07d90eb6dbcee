"""Random tables, printed here and by live R."""

from typing import Any

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pysensitivity.compat.base.printing import format_table

from .. import oracle
from ..differential import profile
from ..strategies import generators


@st.composite
def tables(draw: Any) -> pd.DataFrame:
    """Tables to print, with values of very different sizes and lengths."""
    n, k = draw(st.integers(1, 4)), draw(st.integers(1, 5))
    short = st.builds(lambda a, b: a / 10**b, st.integers(-1200, 1200), st.integers(0, 9))
    long = st.builds(lambda rng, b: rng.normal() * 10.0**b, generators, st.integers(-17, 8))
    cell = short | long | st.sampled_from([0.0, 1.0, 0.99999996, 1e5, 1e-5, np.nan])
    rows = [f"{i}{'é' * draw(st.integers(0, 70))}" for i in range(n)]
    labels = ["original", "bias", "std. error", "min. c.i.", "max. c.i."][:k]
    return pd.DataFrame([[draw(cell) for _ in labels] for _ in rows], rows, labels)


@pytest.mark.live_r
def test_random_tables_print_as_in_r(pytestconfig: pytest.Config) -> None:
    @profile(pytestconfig)
    @given(tables())
    def check(table: pd.DataFrame) -> None:
        data: dict[str, Any] = {"x": table, "rows": table.index}
        assert format_table(table) == oracle.printed(oracle.run("rownames(x) <- rows; x", data))

    check()
