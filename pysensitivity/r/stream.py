"""R's random stream: one for the process, and a private one inside each `with_seed`."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..core.types import Floats, Ints
from . import loops
from .generator import WORDS, Generator, seeded_state
from .sampling import draw_samples

SampleKind = Literal["Rejection", "Rounding"]

# These are the first entry of .Random.seed.
_KIND_CODES: dict[SampleKind, int] = {"Rounding": 403, "Rejection": 10403}


class Stream(Generator):
    """A generator with a sample kind, and the draws of uneven length. Indices count from 0."""

    def __init__(self, seed: int, kind: SampleKind) -> None:
        super().__init__(seeded_state(seed))
        self.kind = kind

    def exponentials(self, n: int) -> Floats:
        out = np.empty(n)
        with self.turn:
            loops.exponentials.fill(self, out)
        return out

    def samples(self, n: int, size: int, times: int = 1, replace: bool = False) -> Ints:
        with self.turn:
            return draw_samples(self, self.kind == "Rounding", n, size, times, replace)


# The shared stream is the default value, changed in place: a notebook runs each cell in a context
# of its own, so a value that one cell *set* would be gone in the next.
_SHARED = Stream(secrets.randbits(32), "Rejection")
_ACTIVE = ContextVar("pysensitivity_stream", default=_SHARED)
current = _ACTIVE.get


def _checked(seed: float | None, sample_kind: SampleKind | None) -> tuple[int, SampleKind]:
    kind = current().kind if sample_kind is None else sample_kind
    kind = arguments.choice(kind, "sample_kind", list(_KIND_CODES))
    if seed is None:
        return secrets.randbits(32), kind
    return int(arguments.number(seed, "seed", -(2**31), 2**31)), kind


def set_seed(seed: float | None, sample_kind: SampleKind | None = None) -> None:
    """Seed the stream, as R's `set.seed` does.

    Parameters
    ----------
    seed : int or None
        None seeds from the system's entropy.
    sample_kind : {"Rejection", "Rounding"}, optional
        "Rounding" samples as R did before 3.6. As in R, the kind stays until it is set again; at
        first it is "Rejection".

    Returns
    -------
    None

    References
    ----------
    Matsumoto and Nishimura (1998), "Mersenne Twister: a 623-dimensionally equidistributed uniform
    pseudo-random number generator", ACM Transactions on Modeling and Computer Simulation 8(1).

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.runif(2)
    array([0.26550866, 0.3721239 ])
    """
    stream, (number, kind) = current(), _checked(seed, sample_kind)
    stream.restart(seeded_state(number))
    stream.kind = kind


@contextmanager
def with_seed(seed: float | None, sample_kind: SampleKind | None = None) -> Iterator[None]:
    """Draw from a private, freshly seeded stream inside a `with` block.

    The stream outside is untouched, and so is every other thread's. A thread that is started
    inside the block needs a `with_seed` of its own.

    Parameters
    ----------
    seed, sample_kind
        As in `set_seed`.

    Returns
    -------
    context manager

    References
    ----------
    Matsumoto and Nishimura (1998), "Mersenne Twister: a 623-dimensionally equidistributed uniform
    pseudo-random number generator", ACM Transactions on Modeling and Computer Simulation 8(1).

    Examples
    --------
    >>> from pysensitivity import r
    >>> with r.with_seed(1):
    ...     r.sample(5)
    array([1, 4, 3, 5, 2])
    """
    token = _ACTIVE.set(Stream(*_checked(seed, sample_kind)))
    try:
        yield
    finally:
        _ACTIVE.reset(token)


def get_state() -> Ints:
    """The state as R's `.Random.seed`: 626 signed 32-bit integers.

    Returns
    -------
    ndarray of shape (626,)
        The code of the generator and the sample kind, a position, and the generator's 624 words.

    References
    ----------
    Matsumoto and Nishimura (1998), "Mersenne Twister: a 623-dimensionally equidistributed uniform
    pseudo-random number generator", ACM Transactions on Modeling and Computer Simulation 8(1).

    Examples
    --------
    >>> from pysensitivity import r
    >>> r.set_seed(1)
    >>> r.get_state()[:3].tolist()
    [10403, 624, -169270483]
    """
    stream = current()
    return np.insert(stream.state().view(np.int32), 0, _KIND_CODES[stream.kind])


def set_state(state: ArrayLike) -> None:
    """Continue from a state in the form of R's `.Random.seed`.

    Parameters
    ----------
    state : array of 626 integers
        From `get_state`, or from R with its default generator.

    Returns
    -------
    None

    References
    ----------
    Matsumoto and Nishimura (1998), "Mersenne Twister: a 623-dimensionally equidistributed uniform
    pseudo-random number generator", ACM Transactions on Modeling and Computer Simulation 8(1).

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
    if len(values) != WORDS + 2 or values[0] not in kinds:
        raise ValueError(
            f"state must be a .Random.seed of R's default generator: 626 integers that start with "
            f"10403 or 403. Got {len(values)} that start with {values[:1].tolist()}. In R, call "
            'RNGkind("Mersenne-Twister", "Inversion") first.'
        )
    whole = (values == np.clip(values.round(), -(2**31), 2**31 - 1)).all()
    if not (whole and 1 <= values[1] <= WORDS and values[2:].any()):
        raise ValueError(
            "state is damaged: it must hold 32-bit integers, a position from 1 to 624 in second "
            "place, and not only zeros after it. Copy .Random.seed again, whole."
        )
    stream = current()
    stream.restart(values[1:].astype(np.int32).view(np.uint32))
    stream.kind = kinds[int(values[0])]
