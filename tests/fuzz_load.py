"""Saved files with bytes changed. Each must give the same object, or a clear error.

For a long run under a cap on memory: python -m tests.fuzz_load SECONDS
"""

import sys
import zipfile
from pathlib import Path

import numpy as np

import pysensitivity as ps
from tests.fuzzing import damaged, run_for

FILES = sorted(Path(__file__).parent.glob("format*/*.npz"))


def contents(x, path):
    """All that an object holds, as the members of the file that it saves."""
    x.save(path)
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def attempt(seed, folder):
    """Load one damaged file, and return "read" or "refused". Anything else raises."""
    source, path = FILES[seed % len(FILES)], Path(folder) / "damaged.npz"
    path.write_bytes(damaged(source.read_bytes(), np.random.default_rng(seed)))
    try:
        found = ps.load(path)
    except ValueError as error:
        if path.name not in str(error) or len(str(error)) > 1500:
            raise
        return "refused"
    assert contents(found, path) == contents(ps.load(source), path)
    return "read"


if __name__ == "__main__":
    sys.exit(run_for(float(sys.argv[1]), attempt))
