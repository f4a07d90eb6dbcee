"""What R's users do in their scripts: failed runs, and outputs by block."""

from typing import Any

import numpy as np

import pysensitivity as ps

from ..models import curved
from ..outcomes import Case
from .sobol import frames


def _one_failed(function: str, nboot: int) -> Case:
    def python(X1: Any, X2: Any) -> Any:
        x = getattr(ps, function)(None, X1, X2, nboot)
        x.tell(np.where(np.arange(250) == 170, np.nan, curved(x.X)))
        return {"V": x.V, "S": x.S, "T": x.T}

    code = f"""x <- {function}(NULL, X1, X2, {nboot}); tell(x, replace(curved(x$X), 171, NaN))
    unclass(x)[c("V", "S", "T")]"""
    return Case(f"{function}, one missing output, nboot = {nboot}", code, python, frames)


def _by_block(X1: Any, X2: Any) -> Any:
    x = ps.sobol(None, X1, X2)
    return x.tell(curved(x.X).reshape(-1, 50).T).S


CASES = [
    *(_one_failed(f, nboot) for f in ("soboljansen", "sobol2002", "sobol2007") for nboot in (0, 9)),
    Case(
        "sobol, told a matrix",
        "x <- sobol(NULL, X1, X2); tell(x, matrix(curved(x$X), 50)); x$S",
        _by_block,
        frames,
    ),
]
