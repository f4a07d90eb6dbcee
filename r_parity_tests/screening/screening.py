"""`morris` and `fast99`."""

from typing import Any

import pysensitivity as ps

from .. import outputs
from ..calls import literal, r_arguments
from ..outcomes import Case


def r_list(value: Any) -> str:
    """A dict or a list as an R list, and so too all those inside it but vectors of numbers."""
    if isinstance(value, dict):
        items = (
            f"{key} = {r_list(x) if isinstance(x, dict) else literal(x)}"
            for key, x in value.items()
        )
    else:
        items = (r_list(x) if isinstance(x, dict | list) else literal(x) for x in value)
    return f"list({', '.join(items)})"


def case(
    name: str,
    function: str,
    model: str | None = "curved",
    told: bool = False,
    seed: int = 1,
    prints: bool = True,
    **options: Any,
) -> Case:
    """With `told`, the function gets no model, and `tell` gets the model's outputs."""
    lists = {key: x for key, x in options.items() if key in ("design", "q_arg")}
    in_r = r_arguments({key: x for key, x in options.items() if key not in lists})
    in_r += "".join(f", {key.replace('_', '.')} = {r_list(x)}" for key, x in lists.items())
    code, twin = outputs.MODELS[model] if model else ("NULL", None)

    def python() -> Any:
        # The R that the suite runs has the package pracma, whose rounding settles ties.
        ties = {"design": options["design"] | {"pracma": True}} if "design" in options else {}
        x = getattr(ps, function)(None if told else twin, **options | ties)
        getattr(x, "design", {}).pop("pracma", None)
        return ps.tell(x, twin(x.X)) if told else x

    call = f"{function}({'NULL' if told else 'f'}{in_r})"
    call = f"x <- {call}; tell(x, f(x$X)); x" if told else call
    return Case(f"{function}, {name}", f"f <- {code}\n{call}", python, seed=seed, prints=prints)


def oat(levels: Any = 6, jump: Any = 3) -> dict[str, Any]:
    return {"type": "oat", "levels": levels, "grid.jump": jump}


def simplex(edge: float = 0.3) -> dict[str, Any]:
    return {"type": "simplex", "scale.factor": edge}


def morris(name: str, factors: Any = 3, r: Any = 5, **options: Any) -> Case:
    return case(name, "morris", factors=factors, r=r, **{"design": oat(), **options})


def fast(name: str, factors: Any = 3, n: int = 103, **options: Any) -> Case:
    return case(name, "fast99", factors=factors, n=n, **options)


_BOX = {"binf": [-1, 0.5, 10], "bsup": [1, 3.3, 12]}

CASES = [
    morris("defaults"),
    morris("before tell", model=None),
    morris("names, by tell", ["load", "angle", "wind speed"], told=True),
    morris("bounds", **_BOX),
    morris("unscaled", scale=False, **_BOX),
    morris("one pair of bounds", binf=-3, bsup=2),
    morris("levels for each input", design=oat([4, 7, 2], [2, 3, 1])),
    morris("no type and no jump", design={"levels": 5}),
    morris("one trajectory", r=1),
    morris("repeated trajectories", 2, 12, design=oat(2, 1)),
    morris("repeats among candidates", 2, [5, 30], design=oat(3, 1)),
    morris("keywords for the model", a=3),
    morris("loop", model="curved_row", loop=True),
    *(morris(f"tied distances, seed {seed}", 5, [10, 30], seed=seed) for seed in range(1, 9)),
    morris("selection in the inputs' units", r=[4, 20], **_BOX),
    morris("selection with 20 inputs", 20, [4, 12], design=oat(4, 2)),
    morris("simplex", 4, design=simplex()),
    morris("simplex with bounds", design=simplex(1), **_BOX),
    morris("simplex, unscaled and selected", r=[4, 15], design=simplex(1), scale=False, **_BOX),
    *(
        morris(
            f"{design['type']}, {model}{', by tell' * told}", model=model, told=told, design=design
        )
        for design in (oat(), simplex())
        for model in ("matrix", "array", "named matrix")
        for told in (False, True)
        if told or model != "named matrix"  # R stops if a model names all its outputs.
    ),
    fast("one list of parameters", q="qunif", q_arg={"min": -3, "max": 3}),
    fast("before tell", model=None, q_arg={"min": 0, "max": 1}),
    fast("names, by tell", ["load", "angle", "depth"], told=True, q_arg=[-1, 2]),
    fast("two inputs", 2, 400, q_arg=[-1, 2]),
    fast("spread frequencies", 5, 1000, q_arg=[-1, 2]),
    fast("frequencies used twice", 6, 200, q_arg=[-1, 2]),
    fast("M", M=2, q_arg=[-1, 2]),
    fast("omega", n=50, omega=[6, 1, 2], q_arg=[-1, 2]),
    fast("a harmonic out of reach", n=129, q_arg=[-1, 2]),
    fast("keywords for the model", q_arg=[-1, 2], a=3),
    fast("loop", model="curved_row", loop=True, q_arg=[-1, 2]),
    fast("one function, parameters for each", q="qnorm", q_arg=[[0, 1], {"sd": 2}, [1, 0.5]]),
    fast(
        "a function for each input",
        6,
        q=["qnorm", "qlnorm", "qexp", "qweibull", "qgamma", "qbeta"],
        q_arg=[{"mean": 1}, {"sdlog": 0.3}, [2], [2, 1.5], {"shape": 3, "rate": 2}, [2, 5]],
    ),
]
