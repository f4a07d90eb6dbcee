"""A program written against any release keeps working, and keeps its numbers."""

import numpy as np
import pytest

from tests.release import first, recording, second

CALLS = first.CALLS | second.CALLS
RELEASED = recording.read("first") | recording.read("second")
FITS = recording.read("second_fits")
SIGNATURES = recording.read("second_signatures")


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
    assert_holds(recording.outcome(CALLS[name]), RELEASED[name], name)


@pytest.mark.parametrize("name", sorted({*FITS, *second.FITS}))
def test_fits_stay_within_the_intervals_that_they_gave(name):
    for quantity, table in second.intervals(name).items():
        value, (_, _, low, high) = np.transpose(table)[0], np.transpose(FITS[name][quantity])
        assert ((low - 1e-10 <= value) & (value <= high + 1e-10)).all(), (
            quantity,
            value,
            low,
            high,
        )


def accepts(parameters, released):
    """Whether every call that the `released` parameters allowed means the same today."""

    def positional(listed):
        return [name for name, kind, _ in listed if kind.startswith("POSITIONAL")]

    defaults = {name: default for name, _, default in parameters}
    old_names = {name for name, _, _ in released}
    return (
        positional(parameters)[: len(positional(released))] == positional(released)
        and {x[1] for x in released if "VAR" in x[1]} <= {x[1] for x in parameters}
        and all(
            name in defaults and default in (None, defaults[name])
            for name, kind, default in released
            if "VAR" not in kind
        )
        and all(x[0] in old_names or x[2] is not None or "VAR" in x[1] for x in parameters)
    )


def test_public_signatures_take_what_they_took():
    today = recording.public_callables(second.examples())
    assert set(SIGNATURES) <= set(today)
    changed = [
        x for x, old in SIGNATURES.items() if not accepts(recording.signature(today[x]), old)
    ]
    assert changed == []


@pytest.mark.parametrize(
    ("changed", "accepted"),
    [
        (lambda a, b=1, c=2, *, d=3, **more: 0, True),
        (lambda b, a=1, **more: 0, False),
        (lambda a, b=2, **more: 0, False),
        (lambda a, *, b=1, **more: 0, False),
        (lambda a, b=1, *, c, **more: 0, False),
        (lambda a, b=1: 0, False),
    ],
)
def test_a_change_of_signature_is_noticed(changed, accepted):
    released = recording.signature(lambda a, b=1, **options: 0)
    assert accepts(recording.signature(changed), released) == accepted
