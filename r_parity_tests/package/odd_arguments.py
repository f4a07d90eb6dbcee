"""Arguments that R tolerates, and those on which R goes on where we refuse."""

from typing import Any

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import pysensitivity as ps

from .. import samples
from ..calls import literal
from ..differences import Differences
from ..models import curved, uniform_all, uniform_set
from ..outcomes import NEXT_DRAW, Case, Outcome
from ..screening.screening import oat, r_list, simplex
from ..shapley.calls import as_sobolshap
from ..sobol.sobol import frames

_PICK_FREEZE = "sobol sobol2002 sobol2007 soboljansen sobolmartinez sobolEff sobolSalt"
_KNN = "shapleysobol_knn sobolshap_knn pme_knn"
_ESTIMATES = (
    "$ee $V $D $S $T $SRC $SRRC $PCC $PRCC $johnson $lmg $pmvd $conf_int $PME $shapley $label"
)


def _each(functions: str, value: Any) -> dict[str, Any]:
    return dict.fromkeys(functions.split(), value)


# For each function, the names of its leading arguments, and keywords that make a sound call.
_CALLS: dict[str, tuple[str, dict[str, Any]]] = {
    **_each(_PICK_FREEZE, ("curved X1 X2", {})),
    **_each("src pcc johnson lmg pmvd shapleySubsetMc shapleyBlockEstimationX", ("X y", {})),
    **_each(f"sobolrank {_KNN}", ("curved X", {})),
    "morris": ("curved", {"factors": 3, "r": 4, "design": oat()}),
    "fast99": ("curved", {"factors": 3, "n": 103, "q_arg": [0, 1]}),
    "shapleyPermRand": ("curved Xall Xset", {"d": 3, "Nv": 20, "m": 30}),
    "shapleyPermEx": ("curved Xall Xset", {"d": 3, "Nv": 20, "No": 2}),
    "johnsonshap": ("curved X", {"N": 25}),
    "shapleyLinearGaussian": ("mu sigma", {}),
    "shapleyBlockEstimationS": ("mu sigma", {}),
}

_INTERVALS = {"nboot": [False, 0.0, 5], "conf": [0, 1, 95, None]}
_SPARE = {"order": [1], "spare": ["x"]}
_RANKS = {"rank": [0, 1], "logistic": [0]}
_NEIGHBOURS = {"n_knn": [2.5, 1, 99], "n_limit": [10.5, np.inf], "method": ["rank"], "noise": [1]}

ODD: dict[str, dict[str, list[Any]]] = {
    **_each(_PICK_FREEZE, _INTERVALS | {"spare": ["x"]}),
    "sobolmartinez": _INTERVALS | _SPARE,
    **_each("src pcc johnson", _INTERVALS | _RANKS),
    **_each("lmg pmvd", _INTERVALS | _RANKS | {"max_iter": [0, 2.5]}),
    "sobolrank": _INTERVALS | _SPARE | {"nsample": [0, 10.5]},
    "johnsonshap": {"conf": [95], "N": [25.5, 30], "spare": ["x"]},
    **_each("shapleysobol_knn pme_knn", _NEIGHBOURS | {"conf": [95, None], "spare": ["x"]}),
    "sobolshap_knn": _NEIGHBOURS | {"n_perm": [None, 0], "id_cat": [None], "spare": ["x"]},
    "shapleySubsetMc": {"Ni": [2.5], "Ntot": [30.5], "cat": [[]], "discrete": [[]], "noise": [1]},
    **_each("shapleyBlockEstimationX shapleyBlockEstimationS", {"M": [2.5, np.inf], "tol": [0]}),
    "shapleyLinearGaussian": {"tol": [0, 0.5]},
    **_each("shapleyPermRand shapleyPermEx", _SPARE | {"Nv": [20.0], "Ni": [2.0]}),
    "morris": {
        "r": [4.5, [4, 3], [3, 3], [2, 5, 9], [2.5, 6.5]],
        "factors": [["a", "a", "b"]],
        "binf": [2, [0.5, -1, 3], [0, -1, -2, -3]],
        "bsup": [-3, [1.5, -3, 2]],
        "scale": [0],
        "design": [oat(6, [1, 2, 3, 4]), oat() | {"spare": 1}, simplex(0.1) | {"levels": 3}],
        "spare": ["x"],
    },
    "fast99": {
        "omega": [[6, 1, 2, 3]],
        "q": [["qunif"] * 4, "qnorm"],
        "q_arg": [[[0, 1]] * 4, [0, 2.5]],
        "spare": ["x"],
    },
}

REFUSED = {
    "`conf` outside (0, 1), where there are intervals": [
        ("soboljansen", {"nboot": 5, "conf": 0}),
        ("sobolEff", {"conf": 95}),
    ],
    "A fraction for a count that R does not simply cut, such as `m`, `n_perm`, `M`, `omega` or "
    '`"levels"`': [
        ("shapleyPermRand", {"m": 9.5}),
        ("shapleysobol_knn", {"n_perm": 2.5}),
        ("fast99", {"M": 2.5}),
        ("fast99", {"omega": [6.5, 1, 2]}),
        ("morris", {"design": oat(5.5, 2)}),
    ],
    'A flag such as 2 or `"TRUE"`; `True` as a count': [
        ("morris", {"scale": 2}),
        ("shapleySubsetMc", {"noise": "TRUE"}),
        ("sobolEff", {"order": True}),
    ],
    "A negative `tol`, `delta`, `weight`, `Ntot`, `n_limit` or step of `morris`": [
        ("pmvd", {"tol": -1}),
        ("shapleyBlockEstimationX", {"delta": -1}),
        ("shapleySubsetMc", {"cat": [0], "weight": -1}),
        ("shapleySubsetMc", {"Ntot": -1}),
        ("shapleysobol_knn", {"n_limit": -1}),
        ("morris", {"design": oat(6, -1)}),
    ],
    "A column that is listed twice, or does not exist": [
        ("shapleySubsetMc", {"cat": [0, 0]}),
        ("shapleySubsetMc", {"discrete": [5]}),
        ("shapleysobol_knn", {"U": [[0, 0]]}),
    ],
    "One factor in `morris` or `fast99`; too few frequencies in `omega`": [
        ("morris", {"factors": 1}),
        ("fast99", {"factors": 1}),
        ("fast99", {"omega": [6, 1]}),
    ],
    "A shortened name of an argument": [("fast99", {"q_arg": {"mi": 0, "ma": 2}})],
}


def data() -> dict[str, Any]:
    sample = samples.smooth(30)
    X = pd.DataFrame(sample["X"], columns=list("abc"))
    return {**frames(), **samples.gaussian(), "X": X, "y": sample["y"]}


def _estimates(outcome: Outcome) -> Outcome:
    """The estimates and the next draw. R keeps its arguments as they came, and we as they count."""
    kept = tuple(_ESTIMATES.split())
    return {
        path: leaf
        for path, leaf in outcome.items()
        if path in (NEXT_DRAW, "value") or (path.startswith(kept) and not path.endswith(" rows"))
    }


def case(function: str, told: bool = False, **odd: Any) -> Case:
    """With `told`, the function gets no model, and `tell` gets the outputs with odd arguments."""
    leading, sound = _CALLS[function]
    options, told = sound | odd, told and leading.startswith("curved")
    listed = [
        f"{key.replace('_', '.')} = {r_list(x) if key in ('design', 'q_arg') else literal(x, key)}"
        for key, x in options.items()
    ]
    names = ["NULL" if told and x == "curved" else x for x in leading.split()]
    code = (
        f"Xall <- uniform_all(3); Xset <- uniform_set\nx <- {function}({', '.join(names + listed)})"
    )

    def python(**given: Any) -> Any:
        scope = {
            "NULL": None,
            "curved": curved,
            "Xall": uniform_all(3),
            "Xset": uniform_set,
            **given,
        }
        x = getattr(ps, function)(*(scope[name] for name in names), **options)
        return ps.tell(x, curved(x.X), nboot=100) if told else x

    def align(outcome: Outcome) -> Outcome:
        if function == "sobolshap_knn":
            outcome = as_sobolshap(outcome)
        if function == "johnsonshap":  # R reseeds from the clock.
            del outcome[NEXT_DRAW]
        return _estimates(outcome)

    code += "\ntell(x, curved(x$X), nboot = 100); x" * told
    return Case(f"{function}, {odd}", code, python, data, align=align)


@st.composite
def odd_calls(draw: Any, function: str) -> tuple[dict[str, Any], Case]:
    values = {key: st.sampled_from(x) for key, x in ODD[function].items()}
    keys = draw(st.lists(st.sampled_from(list(values)), min_size=1, max_size=3, unique=True))
    odd = {key: draw(values[key]) for key in keys}
    return odd, case(function, draw(st.booleans()), **odd)


def is_refused(function: str, odd: dict[str, Any]) -> bool:
    """Whether odd arguments together make one of the deliberate differences."""
    if "conf" in odd:
        always = function in ("sobolEff", "sobolmartinez") and odd["conf"] != 0
        if always or odd.get("nboot"):
            return True
    return odd.get("method") != "rank" and odd.get("n_knn") in (1, 99)


DIFFERENCES = Differences("parity.md", strict=False)


def _add_refusals(row: str, calls: list[tuple[str, dict[str, Any]]]) -> None:
    cases = [case(function, **odd) for function, odd in calls]

    @DIFFERENCES.add(row, f"c({', '.join(f'!fails({{{x.r}}})' for x in cases)})", data)
    def _(**given: Any) -> None:
        for x, (_, odd) in zip(cases, calls, strict=True):
            with pytest.raises((TypeError, ValueError), match="|".join(odd)):
                x.python(**given)


for row, calls in REFUSED.items():
    _add_refusals(row, calls)
