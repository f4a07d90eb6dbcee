"""The pages show what their code prints, and their links lead somewhere."""

import re
import subprocess
import sys
from itertools import pairwise

import pytest

from vignettes import PAGES, ROOT
from vignettes.runner.outputs import decimals, differences
from vignettes.runner.page import read_page
from vignettes.runner.processes import run

ALL = [read_page(path) for path in PAGES]
MARKDOWN = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("vignettes/*.md")])


def name(page):
    return page.path.stem


def check(page, folder, language):
    printed = run(page, folder, language)
    assert any(block.shown for block in printed)
    assert not (found := differences(page, printed)), "\n".join(found)
    assert [block.line for block, text in printed.items() if text and not block.shown] == []


def check_python(page, folder):
    check(page, folder, "python")
    assert [path.name for path in page.figures if not (folder / path.name).exists()] == []
    for test in folder.glob("test_*.py"):
        subprocess.run([sys.executable, "-m", "pytest", "-q", test], cwd=folder, check=True)


@pytest.mark.parametrize("page", ALL, ids=name)
def test_python(page, tmp_path):
    if page.lacks:
        pytest.skip(f"{page.path.name} needs {', '.join(page.lacks)}")
    check_python(page, tmp_path)


@pytest.mark.live_r
@pytest.mark.parametrize("page", [page for page in ALL if page.code("r")], ids=name)
def test_r(page, tmp_path):
    check(page, tmp_path, "r")
    if page.from_r:  # Python reads what R has just written, and not the kept copy
        assert all((tmp_path / path.name).exists() for path in page.from_r)
        check_python(page, tmp_path)


def test_both_languages_show_the_same_numbers():
    pairs = [
        (r.shown.text, python.shown.text)
        for page in ALL
        for r, python in pairwise(block for block in page.blocks if block.shown)
        if r.language == "r"
    ]
    assert len(pairs) >= 9
    assert [(r, python) for r, python in pairs if decimals(r) != decimals(python)] == []


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings}


@pytest.mark.parametrize("path", MARKDOWN, ids=lambda path: str(path.relative_to(ROOT)))
def test_links(path):
    for file, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", path.read_text(encoding="utf-8")):
        target = path.parent / file if file else path
        assert target.exists()
        assert not anchor or anchor in anchors(target)
