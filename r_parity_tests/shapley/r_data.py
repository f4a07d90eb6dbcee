"""Real data, with ties and factors. Each language reads its own copy where it has one."""

from dataclasses import replace
from typing import Any

from ..outcomes import Case
from ..samples import iris, mtcars
from .calls import knn, subset_mc

_IRIS = "X <- iris[-1]; y <- iris$Sepal.Length"
_MTCARS = 'X <- mtcars[c("cyl", "wt", "vs", "am", "gear")]; y <- mtcars$mpg'


def read_by(code: str, needs: Any, *cases: Case) -> list[Case]:
    return [replace(case, r=f"{code}\n{case.r}", needs=needs) for case in cases]


CASES = [
    *read_by(
        _IRIS,
        "sklearn",
        subset_mc("iris SubsetMc", iris, Ntot=900, cat=[3]),
        subset_mc(
            "iris SubsetMc, discrete", iris, Ntot=400, cat=[3], discrete=[0, 1, 2], noise=True
        ),
        knn("iris knn", iris, n_knn=3, noise=True),
        knn("iris knn, rescale", iris, rescale=True),
        knn("iris knn, nboot", iris, U=0, nboot=3),
    ),
    *read_by(
        _MTCARS,
        "live_r",
        subset_mc("mtcars SubsetMc", mtcars, cat=[2, 3], discrete=[0, 4]),
        subset_mc(
            "mtcars SubsetMc, noise", mtcars, Ntot=120, cat=[0, 4], weight=[2, 0.5], noise=True
        ),
        knn("mtcars knn", mtcars, noise=True),
        knn("mtcars knn, n.perm", mtcars, n_perm=10, rescale=True),
    ),
]
