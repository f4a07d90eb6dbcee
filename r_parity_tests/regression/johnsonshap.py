"""`johnsonshap`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pysensitivity as ps

from ..calls import r_arguments
from ..models import curved
from ..outcomes import NEXT_DRAW, Case, Outcome
from ..samples import Data, named, smooth

_INTERNALS = ("factors", "RP", "conf", "tail", "nboot", "nbrep", "total")
_LEFT_OUT = {"$X1 rows", *(f"$sobrepZ${name}" for name in _INTERNALS)}
_FROM_THE_CLOCK = ("$bias", "$std. error", "$min. c.i.", "$max. c.i.")


def _aligned(outcome: Outcome) -> Outcome:
    """R's `tell` resamples and reseeds at random, so a seed fixes only what comes before."""
    return {
        path: leaf
        for path, leaf in outcome.items()
        if path not in _LEFT_OUT
        and not path.endswith(_FROM_THE_CLOCK)
        and not (path == NEXT_DRAW and "$y" in outcome)
    }


def case(name: str, model: str, data: Callable[[], Data], seed: int = 1, **options: Any) -> Case:
    return Case(
        name,
        f"johnsonshap({model}, X{r_arguments(options)})",
        lambda X, y: ps.johnsonshap(None if model == "NULL" else curved, X, **options),
        data,
        seed,
        prints="nboot" not in options,
        align=_aligned,
    )


def _told(X: Any, y: Any) -> Any:
    x = ps.johnsonshap(None, X, 49)
    return ps.tell(x, curved(x.X))


CASES = [
    case("no outputs yet", "NULL", named, N=25, nboot=10, conf=0.9),
    case("data frame", "curved", named, N=49),
    case("matrix", "curved", smooth, N=121),
    case("two inputs", "curved", partial(smooth, 40, 2), N=9),
    case("as many inputs as levels", "curved", partial(smooth, 40, 5), N=25),
    case("more inputs than levels", "curved", partial(smooth, 40, 7), N=25),
    case("eleven inputs", "curved", partial(smooth, 40, 11), N=169),
    case("N is no square", "curved", smooth, N=90),
    case("N is the square of 10", "NULL", smooth, N=100),
    *(case(f"{q} levels", "curved", smooth, N=q * q) for q in (9, 25, 27, 49, 81)),
    case("nboot", "curved", named, N=49, nboot=20),
    Case(
        "tell",
        "x <- johnsonshap(NULL, X, 49); tell(x, curved(x$X)); x",
        _told,
        named,
        prints=True,
        align=_aligned,
    ),
]
