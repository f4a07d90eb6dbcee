"""Random cases of the helpers."""

from functools import partial
from typing import Any

from hypothesis import strategies as st

from pysensitivity.core.discrepancy import DISCREPANCIES

from ..outcomes import Case
from ..strategies import BOUNDS, seeds
from . import tools


@st.composite
def point_cases(draw: Any) -> Case:
    ranges = [[low, low + width] for low, width in draw(st.lists(BOUNDS, min_size=2, max_size=4))]
    method = draw(st.sampled_from(["sobol", "grid", "innergrid"]))
    counts = st.lists(st.integers(1, 4), min_size=len(ranges), max_size=len(ranges))
    samples = draw(st.integers(2, 50) if method == "sobol" else st.integers(1, 4) | counts)
    return tools.points("random", par_ranges=ranges, samples=samples, method=method)


@st.composite
def spread_cases(draw: Any) -> Case:
    sizes = draw(st.integers(6, 40)), draw(st.integers(1, 6))
    data = partial(tools.design, *sizes, draw(seeds), draw(st.booleans()))
    if draw(st.booleans()):
        return tools.maximin("random", data)
    kinds = st.lists(st.sampled_from(list(DISCREPANCIES)), min_size=1, unique=True)
    return tools.discrepancy("random", data, type=draw(st.just("all") | kinds))


@st.composite
def template_cases(draw: Any) -> Case:
    number = st.builds(lambda a, b: a * 2.0**b, st.integers(-2000, 2000), st.integers(-40, 45))
    short = st.builds(lambda a, b: float(f"{a}e{b}"), st.integers(-999, 999), st.integers(-9, 12))
    value = number | short | st.booleans() | st.sampled_from(["clay", "$(c)", ""])
    values = draw(st.dictionaries(st.sampled_from("abc"), value, min_size=1))
    lines = st.lists(st.sampled_from(["$(a)", "$(b)", "$(c)", " ", "$"]), max_size=5).map("".join)
    return tools.template(
        "random", text=draw(st.lists(lines, min_size=1, max_size=3)), replacement=values
    )


KINDS = {"parameterSets": point_cases(), "spread": spread_cases(), "template": template_cases()}
