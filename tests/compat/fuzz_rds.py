"""Valid files of R with bytes changed. Each must give a result that works, or a clear error.

For a long run under a cap on memory: python -m tests.compat.fuzz_rds SECONDS
"""

import gzip
import sys
import warnings
from pathlib import Path

import numpy as np

import pysensitivity as ps
from tests.fuzzing import damaged, run_for

FILES = sorted(Path(__file__).with_name("rds").glob("*.[rR][dD]*"))


def results_in(found):
    """The results in what a reader returned, out of their lists."""
    if type(found) not in (dict, list):
        return [] if found is None else [found]
    items = found.values() if isinstance(found, dict) else found
    return [x for item in items for x in results_in(item)]


def read(path):
    return results_in(ps.read_rdata(path) if path.suffix == ".RData" else ps.read_rds(path))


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
    sys.exit(run_for(float(sys.argv[1]), attempt))
