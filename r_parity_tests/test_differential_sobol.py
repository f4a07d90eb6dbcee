"""Random Sobol', screening and design cases, against live R."""

import pytest

from . import strategies_sobol
from .differential import compare_with_r

pytestmark = pytest.mark.live_r


@pytest.mark.parametrize("kind", ["sobol", "morris", "fast", "design", "quantile"])
def test_random_cases(kind: str, pytestconfig: pytest.Config) -> None:
    compare_with_r(getattr(strategies_sobol, f"{kind}_cases")(), pytestconfig)
