"""Random cases of `morris` and `fast99`."""

from typing import Any

from hypothesis import strategies as st

from ..outcomes import Case
from ..strategies import BOUNDS, draw_law, draw_model
from . import screening


@st.composite
def morris_cases(draw: Any) -> Case:
    p, kept = draw(st.integers(2, 7)), draw(st.integers(2, 8))

    def for_each(values: Any) -> list[Any]:
        size = draw(st.sampled_from([1, p]))
        return draw(st.lists(values, min_size=size, max_size=size))

    grid = st.integers(2, 9).flatmap(lambda L: st.tuples(st.just(L), st.integers(1, L - 1)))
    if draw(st.integers(0, 3)):
        design = screening.oat(*map(list, zip(*for_each(grid), strict=True)))
    else:
        design = screening.simplex(draw(st.sampled_from([0.05, 0.4, 0.9])))
    bounds = for_each(BOUNDS)
    return screening.morris(
        "random",
        p,
        draw(st.just(kept) | st.integers(kept, 20).map(lambda drawn: [kept, drawn])),
        design=design,
        binf=[low for low, _ in bounds],
        bsup=[low + width for low, width in bounds],
        scale=draw(st.booleans()),
        **draw_model(draw, several=True),
    )


@st.composite
def fast_cases(draw: Any) -> Case:
    p, M = draw(st.integers(2, 7)), draw(st.integers(1, 5))
    n, options = 4 * M * M + draw(st.integers(4, 400)), draw_model(draw, several=False)
    if draw(st.booleans()):
        others = draw(st.lists(st.integers(1, 4), min_size=p - 1, max_size=p - 1))
        options["omega"] = [draw(st.integers(2, max(2, n // (2 * M)))), *others]
    if n % 4 == 0:  # An unbounded input would be infinite.
        return screening.fast("random", p, n, M=M, q_arg={"min": -1, "max": 2}, **options)
    q, q_arg = map(list, zip(*(draw_law(draw) for _ in range(p)), strict=True))
    return screening.fast("random", p, n, M=M, q=q, q_arg=q_arg, **options)


KINDS = {"morris": morris_cases(), "fast": fast_cases()}
