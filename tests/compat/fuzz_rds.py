"""Valid files of R with bytes changed. Each must give a result that works, or a clear error.

For a long run under a cap on memory: python -m tests.compat.fuzz_rds SECONDS
"""

import gzip
import itertools
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import pysensitivity as ps

FILES = sorted(Path(__file__).with_name("rds").glob("*.[rR][dD]*"))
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


def read(path):
    found = ps.read_rdata(path) if path.suffix == ".RData" else {"": ps.read_rds(path)}
    return list(found.values())


def attempt(seed, folder):
    """Read one damaged file, and return "read" or "refused". Anything else raises."""
    rng = np.random.default_rng(seed)
    source = FILES[seed % len(FILES)]
    data, path = source.read_bytes(), Path(folder) / f"damaged{source.suffix}"
    checked = data.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ"))
    if data.startswith(b"\x1f\x8b") and rng.random() < 0.9:  # Its checksum would catch them all.
        data, checked = gzip.decompress(data), False
    path.write_bytes(damaged(data, rng))
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", ps.InputWarning)
        try:
            results = read(path)
        except ValueError as error:
            if path.name not in str(error) or len(str(error)) > 1500:
                raise
            return "refused"
        for i, x in enumerate(results):
            if checked:
                ps.testing.assert_same_result(x, read(source)[i], tol=0)
            assert repr(x)
            if hasattr(x, "save"):
                x.save(path.with_suffix(".npz"))
    return "read"


if __name__ == "__main__":
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    end, outcomes, slowest = time.monotonic() + float(sys.argv[1]), Counter(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.count():
            if (start := time.monotonic()) > end:
                break
            try:
                outcomes[attempt(seed, folder)] += 1
            except Exception as error:
                outcomes["failed"] += 1
                print(f"Seed {seed}, {FILES[seed % len(FILES)].name}: {error!r:.200}", flush=True)
            slowest = max(slowest, time.monotonic() - start)
    print(f"{dict(outcomes)}; the slowest took {slowest:.1f} s.")
    sys.exit(outcomes["failed"] > 0)
