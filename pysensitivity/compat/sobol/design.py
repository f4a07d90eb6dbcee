"""The steps that all seven Sobol' functions take, from their arguments to their result."""

from typing import Any, TypeVar

from ... import arguments
from ...validation.limits import amount, check_memory
from ...validation.models import ModelLike
from ..bootstrap import check_resamples, read_nboot
from ..designs import read_r_model
from ..printing import format_call
from .estimators import Pooled
from .result import SobolDesign
from .samples import Samples, read_samples, stack_blocks

Result = TypeVar("Result", bound=SobolDesign)


def samples_for(kind: type[SobolDesign], X1: Any, X2: Any, in_groups: bool = False) -> Samples:
    """The checked samples, in the form that this estimator gives to its model."""
    arguments.require(kind.function, X1=X1, X2=X2)
    return read_samples(X1, X2, issubclass(kind, Pooled), in_groups)


def check_size(samples: Samples, blocks: int, remedy: str) -> None:
    """Refuse a design of this many blocks if it cannot fit in memory."""
    n, p = samples.X1.shape
    what = f"A design of {amount(blocks)} blocks of {n:,} rows and {p} inputs"
    # This counts X, the model's copy, the outputs with their products, and each block's labels.
    check_memory(blocks * (8 * n * (2 * p + 4) + 500), what, remedy)


def run_design(
    kind: type[Result],
    model: ModelLike | None,
    samples: Samples,
    nboot: float,
    conf: float,
    model_args: dict[str, Any],
    **options: Any,
) -> Result:
    """Build the design, and run any model on it. The `options` become fields of the result."""
    X1, X2, names = samples
    options |= {
        "nboot": read_nboot(nboot),
        "conf": arguments.number(conf, "conf", 0, 1),
    }
    runner = read_r_model(model, names, model_args)
    call = format_call(kind.function, model=model, X1=X1, X2=X2, **options, **model_args)
    x = kind(model=model, X1=X1, X2=X2, X=X1, call=call, **options)
    from_b = x.blocks()
    check_size(samples, len(from_b), "Use fewer rows.")
    check_resamples(x.nboot, len(X1), 2 * len(from_b))
    x.X = stack_blocks(X1, X2, from_b)
    return x.run(runner)
