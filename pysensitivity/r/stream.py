"""R's random stream: one for the process, and a private one inside each `with_seed`."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .. import arguments
from ..core.types import Floats, Ints
from . import generator

_KIND_CODES = {"Rounding": 403, "Rejection": 10403}  # the first entry of .Random.seed
_LARGEST_SEED = 2**31 - 1


class Stream:
    """A generator state and a sample kind. Indices count from 0."""

    def __init__(self, seed: int, kind: str) -> None:
        self.state, self.kind = generator.seeded_state(seed), kind

    def uniforms(self, n: int, low: float = 0.0, width: float = 1.0) -> Floats:
        out = np.empty(n)
        generator.fill_uniform(self.state, low, width, out)
        return out

    def normals(self, n: int) -> Floats:
        out = np.empty(n)
        generator.fill_fine_uniform(self.state, out)
        return ndtri(out, out)

    def samples(self, n: int, size: int, times: int = 1, replace: bool = False) -> Ints:
        return generator.draw_samples(self.state, self.kind == "Rounding", n, size, times, replace)


# The shared stream is the default value, changed in place: a notebook runs each cell in a context
# of its own, so a value that one cell *set* would be gone in the next.
_SHARED = Stream(secrets.randbits(32), "Rejection")
_ACTIVE = ContextVar("pysensitivity_stream", default=_SHARED)
current = _ACTIVE.get


def _seeded(seed: float | None, sample_kind: str | None) -> Stream:
    kind = current().kind if sample_kind is None else sample_kind
    kind = arguments.choice(kind, "sample_kind", list(_KIND_CODES))
    if seed is None:
        return Stream(secrets.randbits(32), kind)
    return Stream(int(arguments.number(seed, "seed", -_LARGEST_SEED - 1, _LARGEST_SEED + 1)), kind)


def set_seed(seed: float | None, sample_kind: str | None = None) -> None:
    """Seed the stream, as R's `set.seed` does.

    Parameters
    ----------
    seed : int or None
        None seeds from the system's entropy.
    sample_kind : {"Rejection", "Rounding"}, optional
        "Rounding" samples as R did before 3.6. As in R, the kind stays until it is set again; at
        first it is "Rejection".

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.runif(2)
    array([0.26550866, 0.3721239 ])
    """
    stream, seeded = current(), _seeded(seed, sample_kind)
    stream.state, stream.kind = seeded.state, seeded.kind


@contextmanager
def with_seed(seed: float | None, sample_kind: str | None = None) -> Iterator[None]:
    """Draw from a private, freshly seeded stream inside a `with` block.

    The stream outside is untouched, and so is every other thread's. A thread that is started
    inside the block needs a `with_seed` of its own.

    Examples
    --------
    >>> from pysensitivity import r
    >>> with r.with_seed(1):
    ...     r.sample(5)
    array([1, 4, 3, 5, 2])
    """
    token = _ACTIVE.set(_seeded(seed, sample_kind))
    try:
        yield
    finally:
        _ACTIVE.reset(token)


def get_state() -> Ints:
    """The state as R's `.Random.seed`: 626 signed 32-bit integers.

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.get_state()[:3].tolist()
    [10403, 624, -169270483]
    """
    stream = current()
    return np.insert(stream.state.view(np.int32), 0, _KIND_CODES[stream.kind])


def set_state(state: ArrayLike) -> None:
    """Continue from a state in the form of R's `.Random.seed`.

    Examples
    --------
    >>> from pysensitivity import r
    >>> state = r.get_state()
    >>> first = r.runif(1)
    >>> r.set_state(state)
    >>> bool(r.runif(1) == first)
    True
    """
    values = arguments.vector(state, "state")
    kinds = {code: kind for kind, code in _KIND_CODES.items()}
    if len(values) != generator.WORDS + 2 or values[0] not in kinds:
        raise ValueError(
            f"state must be a .Random.seed of R's default generator: 626 integers that start with "
            f"10403 or 403. Got {len(values)} that start with {values[:1].tolist()}. In R, call "
            'RNGkind("Mersenne-Twister", "Inversion") first.'
        )
    whole = (values == np.clip(values.round(), -(2**31), 2**31 - 1)).all()
    if not (whole and 1 <= values[1] <= generator.WORDS and values[2:].any()):
        raise ValueError(
            "state is damaged: it must hold 32-bit integers, a position from 1 to 624 in second "
            "place, and not only zeros after it. Copy .Random.seed again, whole."
        )
    stream = current()
    stream.state, stream.kind = values[1:].astype(np.int32).view(np.uint32), kinds[int(values[0])]
