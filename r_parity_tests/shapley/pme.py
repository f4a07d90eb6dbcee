"""`pme_knn`."""

from dataclasses import replace
from functools import partial
from typing import Any

import pysensitivity as ps

from ..models import curved
from ..outcomes import Case
from ..samples import coded, mixed, named, rounded, smooth
from .calls import pme as case

five = partial(smooth, 60, 5)


def _of_first(count: int) -> dict[str, Any]:
    """An output of the first inputs alone, so that the others are null."""
    X = smooth(300, 4)["X"]
    return {"X": X, "y": X[:, :count].sum(axis=1)}


CASES = [
    case("defaults", smooth),
    case("two inputs", partial(smooth, 50, 2)),
    case("data frame", named, n_knn=4),
    case("marg = FALSE", five, marg=False),
    case("noise", five, noise=True),
    case("noise, marg = FALSE", smooth, noise=True, marg=False),
    case("two null inputs", partial(_of_first, 2), tol=0.04),
    case("several largest null sets", five, tol=0.3),
    case("all inputs but one are null", partial(_of_first, 1), tol=0.1),
    case("several null sets that lack one input", smooth, tol=0.7),
    case("everything is null", smooth, tol=2),
    case("factors", mixed),
    case("rescale", rounded, rescale=True),
    case("above n.limit", coded, n_limit=9),
    case("rank", smooth, method="rank"),
    case("rank, noise", smooth, method="rank", noise=True),
    case("nboot with rank and noise", smooth, nboot=3, method="rank", noise=True),
    case("nboot", smooth, nboot=8, boot_level=0.7, conf=0.8),
    case("nboot with tol", partial(_of_first, 2), nboot=3, tol=0.04),
    case("nboot with rank", smooth, nboot=3, method="rank"),
    case("parl", smooth, parl=2),
    Case(
        "model keyword",
        "pme_knn(curved, X, a = 3)",
        lambda X, y: ps.pme_knn(curved, X, a=3),
        smooth,
        prints=True,
    ),
    replace(
        case("no outputs yet", named),
        r="pme_knn(NULL, X, tol = 0.1)",
        python=lambda X, y: ps.pme_knn(None, X, tol=0.1),
        align=lambda outcome: {path.replace("tol=", "tol"): x for path, x in outcome.items()},
    ),
]
