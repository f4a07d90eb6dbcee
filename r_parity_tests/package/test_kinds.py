"""A result of R's is opened as its own kind, though it may have the class of another."""

import pytest

import pysensitivity as ps

from .. import oracle
from ..sobol.sobol import frames

_TWO = "two <- function(X) cbind(curved(X), X[, 1]); "
CALLS = {
    "morrisMultOut": "function(X) t(two(X)), 3, 4",
    "sobolMultOut": "two, 2, X1, X2",
    "sobolMultOut of Jansen": "two, 2, X1, X2, 'soboljansen'",
    "sobolMultOut of Mara": "two, 2, X1, X2, 'sobolmara'",
}


@pytest.mark.live_r
@pytest.mark.parametrize("name", CALLS)
def test_a_result_is_never_opened_as_another_kind(name: str) -> None:
    function = name.split()[0]
    x = oracle.run(f"{_TWO}{function}({CALLS[name]})", frames())
    assert ps.from_r(x).function.startswith(function)
