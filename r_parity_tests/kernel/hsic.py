"""`sensiHSIC`, `testHSIC` and `weightTSA`."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pysensitivity as ps
from pysensitivity import r
from pysensitivity.core.kernels import ANOVA, KERNELS

from ..measures import aligned, keywords, uniforms
from ..models import curved
from ..outcomes import PRINTED, Case, Outcome
from ..samples import Data, named

WEIGHTS = ("indicTh", "zeroTh", "logistic", "exp1side")


def unit(n: int = 30, p: int = 3, q: int = 1, seed: int = 1, classes: bool = False) -> Data:
    """Inputs in [0, 1], and `q` noisy outputs of which the first has its median near 1."""
    X, noise = np.split(uniforms(n, p + q, seed), [p], axis=1)
    X = np.floor(3 * X) / 2 if classes else X
    y = X[:, :1] + np.sin(np.outer(X[:, -1], np.arange(1, q + 1))) ** 2 + noise / 2
    return {"X": X, "y": y[:, 0] if q == 1 else y}


def _aligned(outcome: Outcome) -> Outcome:
    """R ends its print with the word NULL."""
    if PRINTED in outcome and outcome[PRINTED][-1] == "NULL":
        outcome[PRINTED] = outcome[PRINTED][:-2]
    return aligned("KY|y|Hperm|paths", "denom rows")(outcome)


def case(name: str, data: Any = unit, seed: int = 1, prints: bool = True, **options: Any) -> Case:
    return Case(
        name,
        f"tell(sensiHSIC(NULL, X{keywords(options)}), y)",
        lambda X, y: ps.sensiHSIC(None, X, **options).tell(y),
        data,
        seed,
        prints=prints,
        align=_aligned,
    )


def independence(
    name: str, test: dict[str, Any], data: Any = unit, seed: int = 1, **options: Any
) -> Case:
    indices = case(name, data, **options)
    return Case(
        name,
        f"testHSIC({indices.r}{keywords(test)})",
        lambda X, y: ps.testHSIC(indices.python(X, y), **test),
        data,
        seed,
        prints=indices.prints,
        align=_aligned,
    )


def weights(name: str, data: Any = unit, **options: Any) -> Case:
    return Case(
        name, f"weightTSA(y{keywords(options)})", lambda X, y: ps.weightTSA(y, **options), data
    )


def _written(name: str, in_r: str, python: Any, data: Any = named) -> Case:
    return Case(name, in_r, python, data, prints=True, align=_aligned)


def _with_factor() -> Data:
    data = unit()
    grade = pd.Categorical(np.where(data["X"][:, 0] > 0.5, "high", "low"))
    return {**data, "X": pd.DataFrame({"grade": grade, "load": data["X"][:, 2].round(3)})}


def _sequence(criterion: str, **more: Any) -> dict[str, Any]:
    budgets = {"Bstart": 20, "Bfinal": 200, "Bbatch": 10, "Bconv": 15, "graph": False}
    return {"criterion": criterion, "alpha": 0.3, **budgets, **more}


_CURVES, _CLASSES = partial(unit, q=5), partial(unit, classes=True)
_TOTAL = {"anova": {"obj": "TO"}, "kernelX": "sobolev1"}

CASES = [
    *(case(f"kernelX {x}", _CLASSES if "categ" in x else unit, kernelX=x) for x in KERNELS),
    *(case(f"anova {x}", kernelX=x, paramX=2, anova={"obj": "both"}) for x in ANOVA),
    case("by column", kernelX=["laplace", "dcov", "KA"], paramX=[np.nan, 1.5, 3.7], paramY=0.4),
    case("by class size", _CLASSES, kernelX=["categ", "categ_anova", "rbf"], paramX=1),
    case("invalid parameters", kernelX=["rbf", "categ", "KA"], paramX=[-1, 0.5, 0.5], paramY=0),
    case("several tiles", partial(unit, 300), nboot=3, estimator_type="U-stat"),
    case("nboot", nboot=40, conf=0.8, anova={"obj": "both"}),
    case("converted kernels", kernelX=["raquad", "linear", "matern5"], anova={"obj": "FO"}),
    case("ranks", named, anova={"obj": "TO", "is.uniform": False}, estimator_type="U-stat"),
    *(case(f"target {x}", target={"c": 1, "type": x, "param": 2}) for x in WEIGHTS),
    *(case(f"cond {x}", cond={"c": 1, "type": x, "upper": False}, nboot=5) for x in WEIGHTS),
    case("target cancels cond", target={"c": 1, "type": "zeroTh"}, cond={"c": 1}, kernelY="categ"),
    case("cond cancels anova", cond={"c": 1}, anova={"obj": "FO"}, estimator_type="U-stat"),
    case("save_GM", save_GM={"KX": False, "KY": True}),
    case("several outputs", partial(unit, q=2), kernelY=["matern3", "linear"], paramY=[2, np.nan]),
    case("PCA", _CURVES, kernelY={"method": "PCA"}),
    case("PCA, PC", _CURVES, kernelY={"method": "PCA", "PC": 2, "position": "extern"}),
    case(
        "PCA, all options",
        _CURVES,
        kernelY={"method": "PCA", "data.centering": False, "data.scaling": False, "fam": "dcov"}
        | {"expl.var": 0.99, "combi": "prod", "position": "nowhere"},
    ),
    _written("no outputs yet", "sensiHSIC(NULL, X)", lambda X, y: ps.sensiHSIC(None, X)),
    _written(
        "a noisy model draws twice",
        "sensiHSIC(function(X) curved(X) + rnorm(nrow(X)), X)",
        lambda X, y: ps.sensiHSIC(lambda X: curved(X) + r.rnorm(len(X)), X),
    ),
    _written(
        "sensi",
        """first <- sensiHSIC(curved, X, kernelX = "laplace", save.GM = list(KX = TRUE, KY = FALSE))
        tell(sensiHSIC(NULL, X, sensi = first), y)""",
        lambda X, y: ps.sensiHSIC(
            None, X, sensi=ps.sensiHSIC(curved, X, kernelX="laplace", save_GM={"KY": False})
        ).tell(y),
    ),
    Case(
        "a factor",
        'tell(sensiHSIC(NULL, X, kernelX = c("categ", "rbf")), y)',
        lambda X, y: ps.sensiHSIC(None, X, kernelX=["categ", "rbf"]).tell(y),
        _with_factor,
        align=aligned("KY", "X"),
    ),
    independence("Asymptotic", {}),
    independence("Asymptotic, U", {}, estimator_type="U-stat"),
    independence("Gamma", {"test_method": "Gamma"}),
    independence("Gamma, cond", {"test_method": "Gamma"}, cond={"c": 1, "type": "indicTh"}),
    independence("Tot_Gamma", {"test_method": "Tot_Gamma"}, **_TOTAL),
    *(
        independence(
            f"{method}, {kind}, {n} rows",
            {"test_method": method, "B": 9},
            partial(unit, n),
            estimator_type=kind,
            **options,
        )
        for method, n, options in [
            ("Permutation", 30, {}),
            ("Permutation", 150, {}),
            ("Tot_Permutation", 30, _TOTAL),
        ]
        for kind in ("V-stat", "U-stat")
    ),
    *(
        independence(x, {"test_method": "Seq_Permutation", "seq_options": _sequence(x)})
        for x in ("screening", "ranking", "both")
    ),
    independence(
        "Tot_Seq_Permutation",
        {
            "test_method": "Tot_Seq_Permutation",
            "seq_options": _sequence("both", Bfinal=45, Bconv=25),
        },
        **_TOTAL,
    ),
    *(weights(f"weightTSA {x}", c=1.2, type=x, upper=False, param=3) for x in WEIGHTS),
    weights("weightTSA", c=1),
]
