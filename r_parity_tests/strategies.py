"""What the random cases of all the families share."""

from typing import Any

import numpy as np
from hypothesis import strategies as st

seeds = st.integers(1 - 2**31, 2**31 - 1)
generators = st.integers(0, 2**32).map(np.random.default_rng)
BOUNDS = st.tuples(st.sampled_from([-3.3, -1, 0, 0.1, 10]), st.sampled_from([1, 1.7, 2, 6.1]))
SHAPES = st.sampled_from([0.5, 1, 2, 7.5])
_LAWS = {
    "qunif": {"min": st.sampled_from([-2, 0, 0.3]), "max": st.sampled_from([1, 2.5])},
    "qnorm": {"mean": st.sampled_from([-1, 0, 2]), "sd": SHAPES},
    "qlnorm": {"meanlog": st.sampled_from([-1, 0]), "sdlog": st.sampled_from([0.1, 0.5])},
    "qexp": {"rate": SHAPES},
    "qweibull": {"shape": st.sampled_from([1, 2, 7.5]), "scale": SHAPES},
    "qgamma": {"shape": SHAPES, "rate": SHAPES},
    "qbeta": {"shape1": SHAPES, "shape2": SHAPES},
}


def draw_model(draw: Any, several: bool) -> dict[str, Any]:
    model = draw(st.sampled_from(["curved", "curved_row", *(["matrix", "array"] * several)]))
    how = {"loop": True} if model == "curved_row" else {"told": draw(st.booleans())}
    return {"model": model, "seed": draw(seeds), "prints": False, **how}


def draw_law(draw: Any) -> tuple[str, dict[str, float]]:
    name = draw(st.sampled_from(list(_LAWS)))
    return name, draw(st.fixed_dictionaries(_LAWS[name]))
