"""`sobolrank`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pysensitivity as ps

from ..calls import r_arguments
from ..models import curved
from ..outcomes import Case
from ..samples import Data, factorial, named, rounded, smooth


def case(name: str, data: Callable[[], Data], seed: int = 1, **options: Any) -> Case:
    return Case(
        name,
        f"x <- sobolrank(NULL, X{r_arguments(options)}); tell(x, y); x",
        lambda X, y: ps.tell(ps.sobolrank(None, X, **options), y),
        data,
        seed,
        prints=True,
    )


def _with_model(name: str, model: str, **options: Any) -> Case:
    return Case(
        name,
        f"sobolrank({model}, X{r_arguments(options)})",
        lambda X, y: ps.sobolrank(None if model == "NULL" else curved, X, **options),
        named,
        prints=True,
    )


CASES = [
    case("matrix", smooth),
    case("data frame", named),
    case("ties", rounded),
    case("sorted rows", factorial),
    case("nboot", partial(smooth, 32), nboot=50, conf=0.9),
    case("nboot, ties", partial(rounded, 60), nboot=8),
    case("nsample", partial(rounded, 60), nboot=8, nsample=25),
    case("nsample is every row", partial(rounded, 60), nboot=8, nsample=60),
    _with_model("no outputs yet", "NULL", nboot=5),
    _with_model("model", "curved"),
    _with_model("model keyword", "curved", a=3),
]
