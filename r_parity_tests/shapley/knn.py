"""`shapleysobol_knn`."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pysensitivity as ps
from pysensitivity import r

from ..calls import r_arguments
from ..models import curved
from ..outcomes import Case
from ..samples import coded, factorial, factors, logical, long_names, mixed, named, rounded, smooth
from .calls import extracted
from .calls import knn as case

five = partial(smooth, 60, 5)
_FORMS = {
    "U = 1": 1,
    "U = 0": 0,
    "U a list": [[2, 0], [1], [0, 1, 2], [0, 1]],
    "U a matrix": np.array([[1, 1, 0], [0, 0, 1], [1, 0, 1]]),
}


def _with_model(name: str, model: str, data: Any, **options: Any) -> Case:
    return Case(
        name,
        f"shapleysobol_knn({model}, X{r_arguments(options)})",
        lambda X, y: ps.shapleysobol_knn(None if model == "NULL" else curved, X, **options),
        data,
        prints=True,
    )


def _decided() -> dict[str, Any]:
    """One factor decides the output, so its index is 1 in every subsample."""
    X = mixed(60)["X"]
    return {"X": X, "y": X["soil"].cat.codes.to_numpy(float)}


def _noisy_example(**options: Any) -> Case:
    def python() -> Any:
        X = r.rmvnorm(200, [0, 0, 0], [[1, 0, 0], [0, 1, -0.8], [0, -0.8, 1]])
        y = X @ [1, -1, 0.5] + r.rnorm(200, 0, 2)
        return ps.shapleysobol_knn(None, X, n_knn=3, noise=True, **options).tell(y)

    return Case(
        f"noisy example{r_arguments(options)}",
        f"""X <- mvtnorm::rmvnorm(200, rep(0, 3), rbind(c(1, 0, 0), c(0, 1, -0.8), c(0, -0.8, 1)))
        y <- c(X %*% c(1, -1, 0.5)) + rnorm(200, 0, 2)
        x <- shapleysobol_knn(NULL, X, n.knn = 3, noise = TRUE{r_arguments(options)})
        tell(x, y); x""",
        python,
        seed=1234,
        prints=True,
    )


def _rank_example() -> Any:
    X = pd.DataFrame(r.matrix(r.runif(8000), 1000), columns=[f"X{j + 1}" for j in range(8)])
    return ps.shapleysobol_knn(ps.sobol_fun, X, U=1, method="rank")


def _near_ties() -> dict[str, Any]:
    """Enough rows that the root of the distance merges some ties, and not others."""
    return rounded(200, 4)


def _unused_levels() -> dict[str, Any]:
    data = factors()
    levels = ["first", "z", "q", "between", "b", "a", "k", "last"]
    return {**data, "X": data["X"].astype(pd.CategoricalDtype(levels))}


CASES = [
    case("defaults", smooth),
    case("two inputs", partial(smooth, 50, 2)),
    case("five inputs", five, n_knn=4),
    case("data frame", named),
    case("logical column", logical),
    case("wrapped print", long_names, nboot=5),
    case("noise", smooth, noise=True, n_knn=3),
    case("factors", mixed, n_knn=3),
    case("only factors", factors, noise=True),
    case("factorial", factorial, n_knn=3, noise=True),
    case("one decimal", _near_ties, n_knn=4, noise=True),
    case("rescale", smooth, rescale=True),
    case("rescale, one decimal", rounded, rescale=True, n_knn=3),
    case("rescale, factors", partial(mixed, 60), rescale=True),
    case("rescale, factorial", factorial, rescale=True, n_knn=3),
    case("rescale with nboot", named, rescale=True, nboot=4),
    case("n.perm", five, n_perm=6),
    case("n.perm = 1", five, n_perm=1),
    case("n.perm with noise", five, n_perm=6, noise=True),
    case("n.perm, one decimal", rounded, n_perm=8, n_knn=4, noise=True),
    case("n.perm, factors", mixed, n_perm=8, n_knn=4, noise=True),
    case("n.perm with nboot", five, n_perm=3, nboot=4),
    case("n.perm from d! up", smooth, n_perm=6),
    *(case(name, named, U=U) for name, U in _FORMS.items()),
    *(case(f"{name} with nboot", smooth, U=U, nboot=6, noise=True) for name, U in _FORMS.items()),
    case("U out of order, one decimal", rounded, U=[[4, 0, 3, 1], [3, 2, 1], [4, 2, 0]], n_knn=5),
    case("U out of order, factors", mixed, U=[[4, 2, 1, 0], [2, 3, 1], [0, 4, 3, 1]], n_knn=9),
    case("U with n.perm", smooth, U=1, n_perm=2),
    case("U = 0, factors", mixed, U=0),
    case("nboot", smooth, nboot=8),
    case("nboot, interpolated interval", partial(smooth, 30), nboot=50, conf=0.9, boot_level=0.65),
    case("nboot, interval at order statistics", partial(smooth, 30), nboot=39, U=1),
    case("nboot, half a row", partial(smooth, 25), nboot=5, boot_level=0.5),
    case("nboot, ties", partial(mixed, 50), nboot=4),
    case("nboot, constant replicas", _decided, nboot=5, U=1),
    case("nboot, constant replicas of closed indices", _decided, nboot=5, U=[[0], [1]]),
    case("rank", smooth, method="rank", U=1),
    case("rank, ties", rounded, method="rank", U=1),
    case("rank, two inputs", partial(smooth, 50, 2), method="rank"),
    case("rank, single columns with nboot", smooth, method="rank", U=[[2], [0]], nboot=5),
    case("rank, rescale", smooth, method="rank", U=1, rescale=True),
    case("above n.limit", five, n_limit=20, n_knn=3, noise=True),
    case("above the default n.limit", partial(smooth, 2100), n_knn=5),
    case("at n.limit", _near_ties, n_limit=200, U=0),
    case("tree, one decimal", rounded, n_limit=9, n_knn=4, noise=True),
    case("tree, whole numbers", coded, n_limit=9),
    case("tree, factorial", factorial, n_limit=9, n_knn=3, noise=True),
    case("tree, factors", mixed, n_limit=9, n_knn=3),
    case("tree, only factors", factors, n_limit=9, noise=True),
    case("tree, unused levels", _unused_levels, n_limit=9, n_knn=7, noise=True),
    case("tree, rescale", smooth, n_limit=9, rescale=True),
    case("tree, n.perm", mixed, n_limit=9, n_perm=5),
    case("tree, U out of order", mixed, n_limit=9, U=[[4, 2, 1, 0], [2, 0], [3, 1]]),
    case("tree, subsamples above n.limit", coded, n_limit=71, nboot=3),
    case("tree, subsamples at n.limit", coded, n_limit=72, nboot=3),
    case("tree, above the default n.limit", partial(coded, 2100), n_knn=3),
    case("tours", smooth, method="rank"),
    case("tours, noise", five, method="rank", noise=True),
    case("tours, one decimal", partial(rounded, 400, 3), method="rank", noise=True),
    case("tours, factorial", factorial, method="rank"),
    case("tours, factors", mixed, method="rank"),
    case("tours, n.perm", mixed, method="rank", n_perm=3),
    case("tours, nboot", smooth, method="rank", nboot=4),
    case("tours, U = 0 with nboot", coded, method="rank", U=0, nboot=3),
    case("tours, 1200 rows", partial(smooth, 1200), method="rank", U=[[2, 0]]),
    case("parl", smooth, parl=2),
    extracted(case("extract", named)),
    extracted(case("extract with noise", five, noise=True)),
    _with_model("no outputs yet", "NULL", smooth),
    _with_model("no outputs yet, with options", "NULL", named, U=0, rescale=True, nboot=3),
    _with_model("model", "curved", named),
    _with_model("model with rescale", "curved", smooth, rescale=True),
    _with_model("model keyword", "curved", smooth, a=3),
    _noisy_example(),
    _noisy_example(nboot=10, boot_level=0.7, conf=0.95),
    _noisy_example(nboot=10, boot_level=0.7, U=[[0, 1], [0, 1, 2], [1]]),
    Case(
        "rank example",
        """X <- data.frame(matrix(runif(8000), 1000))
        shapleysobol_knn(sobol.fun, X, U = 1, method = "rank")""",
        _rank_example,
        prints=True,
    ),
]
