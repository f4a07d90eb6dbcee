"""Cases that Hypothesis makes up, against live R. `--differential N` gives a long run."""

import pytest

from .differential import compare_with_r
from .families import KINDS


@pytest.mark.live_r
@pytest.mark.filterwarnings("ignore::pysensitivity.InputWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_random_cases(kind: str, pytestconfig: pytest.Config) -> None:
    compare_with_r(KINDS[kind], pytestconfig)
