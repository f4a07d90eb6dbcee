"""What R's users do in their scripts: bounds in either order, failed runs, and outputs by block."""

from typing import Any

import numpy as np

import pysensitivity as ps

from ..models import curved
from ..outcomes import Case
from .screening import fast, morris, oat, r_list, simplex

_OAT = r_list(oat())


def _by_block() -> Any:
    x = ps.fast99(None, 3, 103, q_arg=[0, 1])
    return ps.tell(x, curved(x.X).reshape(3, 103).T).D1


def _by_name() -> Any:
    x = ps.morris(lambda X: X[:, "load"] * X[:, "wind"], ["load", "angle", "wind"], 4, oat())
    return [x.X.columns, x.ee.columns, x.ee[:, "wind"], x.X[:, ["wind", "load"]].sum(axis=0)]


def _with_pracma(seed: int) -> Case:
    return Case(
        f"morris, ties as with pracma, seed {seed}",
        f"c(morris(NULL, 4, c(5, 30), {r_list(oat(4, 2))})$X)",
        lambda: ps.morris(None, 4, (5, 30), oat(4, 2) | {"pracma": True}).X.ravel("F"),
        seed=seed,
    )


CASES = [
    morris("bounds in either order", 2, binf=[0.5, -1], bsup=[1.5, -3]),
    morris("bounds in either order, unscaled", 2, binf=[0.5, -1], bsup=[1.5, -3], scale=False),
    morris("equal bounds and no model", model=None, binf=[0, 1, 0]),
    morris("a name given twice", ["a", "b", "a"], prints=False),
    *(
        morris(
            f"{x['type']}, missing outputs{', by tell' * told}",
            model="missing",
            told=told,
            design=x,
            prints=False,
        )
        for x in (oat(), simplex())
        for told in (False, True)
    ),
    fast("counts", q="qbinom", q_arg={"size": 9, "prob": 0.3}),
    fast("other laws", q=["qpois", "qt", "qlogis"], q_arg=[{"lambda": 4}, {"df": 9}, [0, 0.5]]),
    fast("missing outputs", 4, model="missing", q_arg=[0, 1], prints=False),
    Case(
        "morris, binf recycled",
        f"c(morris(curved, 4, 3, {r_list(simplex())}, binf = c(0, -1), scale = FALSE)$ee)",
        lambda: ps.morris(curved, 4, 3, simplex(), binf=[0, -1], scale=False).ee.ravel("F"),
    ),
    Case(
        "morris, a constant output",
        f"c(morris(function(X) 0 * X[, 1] + 2, 3, 4, {_OAT})$ee)",
        lambda: ps.morris(lambda X: np.full(len(X), 2), 3, 4, oat()).ee.ravel("F"),
    ),
    Case(
        "morris, columns by name",
        f"""f <- function(X) X[, "load"] * X[, "wind"]
        x <- morris(f, c("load", "angle", "wind"), 4, {_OAT})
        sums <- unname(colSums(x$X[, c("wind", "load")]))
        list(colnames(x$X), colnames(x$ee), x$ee[, "wind"], sums)""",
        _by_name,
    ),
    Case(
        "fast99, told a matrix",
        "x <- fast99(NULL, 3, 103, q.arg = list(0, 1)); tell(x, matrix(curved(x$X), 103)); x$D1",
        _by_block,
    ),
    *map(_with_pracma, (9, 26, 39)),
]
