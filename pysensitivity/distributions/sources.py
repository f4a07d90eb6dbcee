"""How other libraries' distributions are sampled. None of those libraries is a dependency."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

Sampler = Callable[[int, np.random.Generator], Any]


def find_sampler(source: Any) -> Sampler | None:
    """A function f(n, rng) that draws from `source`, or None if it should be a table."""
    if hasattr(source, "getSample"):
        return partial(_openturns, source)
    if hasattr(source, "columns") or hasattr(source, "__array__"):  # A frame has `sample` too.
        return None
    if type(source).__module__.startswith("pyvinecopulib"):
        draw = getattr(source, "sample", None) or source.simulate  # The older name is deprecated.
        return lambda n, rng: draw(n, seeds=rng.integers(2**31, size=4).tolist())
    if hasattr(source, "rvs"):
        return partial(_scipy, source)
    if hasattr(source, "resample"):
        return lambda n, rng: source.resample(n, rng).T
    if callable(function := getattr(source, "sample", source)):
        return partial(_own, function)
    return None


def _scipy(law: Any, n: int, rng: np.random.Generator) -> Any:
    draws = law.rvs(size=n, random_state=rng)
    return np.reshape(draws, (n, -1)) if np.ndim(draws) < 2 else draws


def _openturns(law: Any, n: int, rng: np.random.Generator) -> pd.DataFrame:
    """OpenTURNS has one generator for the whole process, which is put back as it was."""
    generator = sys.modules["openturns"].RandomGenerator
    state = generator.GetState()
    try:
        generator.SetSeed(int(rng.integers(2**31)))
        draws = law.getSample(n)
    finally:
        generator.SetState(state)
    return pd.DataFrame(np.asarray(draws), columns=list(law.getDescription()))


def _own(function: Sampler, n: int, rng: np.random.Generator) -> Any:
    try:
        draws = function(n, rng)
    except TypeError as error:
        if error.__traceback__ and error.__traceback__.tb_next:  # The fault lies inside it.
            raise
        raise TypeError(
            f"source must take the number of draws and a NumPy generator, as f(n, rng) does: "
            f"{error}. Wrap it in such a function."
        ) from None
    return pd.DataFrame(draws) if isinstance(draws, dict) else draws
