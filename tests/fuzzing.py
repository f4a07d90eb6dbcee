"""What the fuzzers of files share: the damage, and a long run under a cap on memory."""

import itertools
import tempfile
import time
from collections import Counter

_WORDS = [n.to_bytes(4, "big", signed=True) for n in (0, 1, 2, -1, 254, 2**31 - 1, -(2**31))]


def damaged(data, rng):
    """`data` with a bit flipped, a byte or a whole number replaced, or a stretch moved or cut."""
    data = bytearray(data)
    for _ in range(rng.integers(1, 3)):
        at, other = rng.integers(len(data), size=2)
        match rng.integers(5):
            case 0:
                data[at] ^= 1 << rng.integers(8)
            case 1:
                data[at] = rng.integers(256)
            case 2:
                data[at : at + 4] = _WORDS[rng.integers(len(_WORDS))]
            case 3:
                data[at : at + 8] = data[other : other + 8]
            case 4:
                del data[at : at + 4]
    return bytes(data)


def run_for(seconds, attempt):
    """Try one seed after another, print what came of them, and return whether any failed."""
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    end, outcomes, slowest = time.monotonic() + seconds, Counter(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.count():
            if (start := time.monotonic()) > end:
                break
            try:
                outcomes[attempt(seed, folder)] += 1
            except Exception as error:
                outcomes["failed"] += 1
                print(f"Seed {seed}: {error!r:.200}", flush=True)
            slowest = max(slowest, time.monotonic() - start)
    print(f"{dict(outcomes)}; the slowest took {slowest:.1f} s.")
    return outcomes["failed"] > 0
