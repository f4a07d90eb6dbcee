"""Random cases of the regression measures, `sobolrank` and the block estimates, against live R."""

import pytest

from . import strategies_regression as strategies
from .differential import compare_with_r

pytestmark = [pytest.mark.live_r, pytest.mark.filterwarnings("ignore::pysensitivity.InputWarning")]

KINDS = {
    **{name: strategies.coefficient_cases(name) for name in ("src", "pcc", "johnson")},
    **{name: strategies.decomposition_cases(name) for name in ("lmg", "pmvd")},
    **{f"shapleyBlockEstimation{name}": strategies.block_cases(name) for name in "SX"},
    "sobolrank": strategies.sobolrank_cases(),
    "johnsonshap": strategies.johnsonshap_cases(),
}


@pytest.mark.parametrize("kind", KINDS)
def test_random_cases(kind: str, pytestconfig: pytest.Config) -> None:
    compare_with_r(KINDS[kind], pytestconfig)
