"""Every case, against its recording and against live R."""

import re
from pathlib import Path
from typing import Any

import pytest

import pysensitivity as ps
from pysensitivity.compat.base.result import RList

from . import oracle, recording
from .comparison import assert_agree, without_noise
from .families import GROUPS
from .outcomes import Case, in_python, in_r


def _cases(live: bool) -> list[Any]:
    return [
        pytest.param(
            group,
            case,
            id=f"{group}: {case.name}",
            marks=[pytest.mark.ozone] if case.needs == "ozone" else [],
        )
        for group, cases in GROUPS.items()
        for case in cases
        if live or case.needs != "live_r"
    ]


@pytest.mark.recorded
@pytest.mark.parametrize(("group", "case"), _cases(live=False))
def test_recorded(group: str, case: Case) -> None:
    ours = recording.condensed(case, in_python(case)[1])
    assert_agree(ours, recording.recorded(group, case), case.tol, case.r)


@pytest.mark.live_r
@pytest.mark.parametrize(("group", "case"), _cases(live=True))
def test_live(group: str, case: Case, tmp_path: Path) -> None:
    (ours, our_outcome), (theirs, their_outcome) = in_python(case), in_r(case)
    their_outcome = without_noise(their_outcome)
    assert_agree(our_outcome, their_outcome, case.tol, case.r)
    if case.needs != "live_r":
        fresh, stale = recording.condensed(case, their_outcome), "Stale recording: `make record`."
        assert_agree(recording.recorded(group, case), fresh, case.tol, stale)
    if isinstance(ours, RList) or group == "shapley.linear_gaussian":
        oracle.function("saveRDS")(theirs, str(tmp_path / "x.rds"))
        ps.testing.assert_same_result(ours, ps.from_r(theirs), tol=max(case.tol, 1e-10))
        ps.testing.assert_same_result(
            ours, ps.read_rds(tmp_path / "x.rds"), tol=max(case.tol, 1e-10)
        )


@pytest.mark.recorded
@pytest.mark.parametrize("group", GROUPS)
def test_recordings_hold_each_case_once_and_the_documented_versions(group: str) -> None:
    document = recording.read(group)
    assert list(document["cases"]) == [c.name for c in GROUPS[group] if c.needs != "live_r"]
    page = (Path(__file__).parents[1] / "docs" / "parity.md").read_text(encoding="utf-8")
    for name in ("R", "sensitivity"):
        assert re.search(rf"\| {name} \| .*{re.escape(document['versions'][name])}", page)
