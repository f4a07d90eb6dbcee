"""A program written against the first release keeps its numbers."""

import json

import pytest

from tests.release.calls import CALLS, OUTPUTS, outcome

RELEASED = json.loads(OUTPUTS.read_text())


def assert_holds(found, released, path):
    """All that the release gave is still there. A later release may add fields."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in found, f"{path} lacks {key}"
            assert_holds(found[key], value, f"{path}, {key}")
    elif isinstance(released, list):
        assert len(found) == len(released), path
        for i, pair in enumerate(zip(found, released, strict=True)):
            assert_holds(*pair, f"{path}[{i}]")
    elif isinstance(released, float):
        assert found == pytest.approx(released, rel=1e-10, abs=1e-10, nan_ok=True), path
    else:
        assert found == released, path


@pytest.mark.parametrize("name", sorted({*RELEASED, *CALLS}))
def test_same_numbers_from_the_same_seed(name):
    assert_holds(outcome(name), RELEASED[name], name)
