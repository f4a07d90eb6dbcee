"""A result of R's is opened as its own kind, or is said not to be ported."""

import pytest

import pysensitivity as ps
from pysensitivity.compat.objects.convert import NotPortedError

from .. import oracle
from ..sobol.sobol import frames

_TWO = "two <- function(X) cbind(curved(X), X[, 1]); "
CALLS = {
    "morrisMultOut": "function(X) t(two(X)), 3, 4",
    "sobolMultOut": "two, 2, X1, X2",
    "sobolMultOut of Jansen": "two, 2, X1, X2, 'soboljansen'",
    "sobolMultOut of Mara": "two, 2, X1, X2, 'sobolmara'",
    "sensiHSIC": "curved, X1",
}


@pytest.mark.live_r
@pytest.mark.parametrize("name", CALLS)
def test_a_result_is_never_opened_as_another_kind(name: str) -> None:
    function = name.split()[0]
    x = oracle.run(f"{_TWO}{function}({CALLS[name]})", frames())
    if function in ps.__all__:
        assert ps.from_r(x).function.startswith(function)
    else:
        with pytest.raises(NotPortedError, match=f"a result of {function},"):
            ps.from_r(x)
