"""`parameterSets`, the spread of a design, and `template.replace`."""

from functools import partial
from typing import Any

import numpy as np

from ..outputs import plain_case
from ..samples import Data
from ..screening.further import RANGES
from ..sobol.sobol import matrices

points, template = partial(plain_case, "parameterSets"), partial(plain_case, "template.replace")
discrepancy = partial(plain_case, "discrepancyCriteria_cplus")
maximin = partial(plain_case, "maximin_cplus")


def design(n: int = 30, d: int = 3, seed: int = 1, unit: bool = True) -> Data:
    X = matrices(n, d, seed, 1)["X1"]
    return {"design": (X + 2) / 4 if unit else X}


def _repeated() -> Data:
    return {"design": np.tile(design(5)["design"], (2, 1))}


_VALUES: dict[str, Any] = {"a": 0.1 + 0.2, "b": 1e5, "c": 1.5e-7, "d": 123456.0, "e": 1 / 3}
_VALUES |= {"f": True, "g": "clay", "h": -float("inf"), "i": 1e-4, "j": 2.0**70}

CASES = [
    points("defaults", par_ranges=RANGES, samples=10),
    *(
        points(f"{method}, {samples}", par_ranges=RANGES, samples=samples, method=method)
        for method in ("grid", "innergrid")
        for samples in (3, [4, 1, 2])
    ),
    points("no names", par_ranges=[[0, 1], [5, 3]], samples=3, method="grid"),
    discrepancy("defaults", design),
    discrepancy("in several blocks", partial(design, 300, 5)),
    discrepancy("some types", design, type=["W2", "C2", "other"]),
    discrepancy("outside the cube", partial(design, unit=False), type="L2star"),
    maximin("defaults", partial(design, 200, 4)),
    maximin("outside the cube", partial(design, unit=False)),
    maximin("one point", partial(design, 1)),
    maximin("a repeated point", _repeated),
    template("values", text=[f"{key} = $({key});" for key in [*_VALUES, "z"]], replacement=_VALUES),
    template("in turn", text="$(a) $(b) $(a)", replacement={"a": "$(b)!", "b": 2.0}, eval=False),
    template(
        "patterns",
        text="<a> $(a) @{1}",
        replacement={"a": 1.0},
        key_pattern="<KEY>",
        code_pattern="x",
    ),
]
