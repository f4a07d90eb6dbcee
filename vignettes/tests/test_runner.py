"""The runner notices a page that is wrong, and can put it right."""

import pytest

from vignettes.__main__ import main
from vignettes.runner.outputs import agree

PAGE = "# Title\n\n```python\nx = 2\n```\n\n```python\n{}\n```\n\n```text\n{}\n```\n"


@pytest.mark.parametrize(
    ("code", "shown", "complaint"),
    [
        ("print(x / 4)", "0.25", "the block prints\n0.5"),
        ("print(y)", "2", "NameError"),
        ("import warnings; warnings.warn('odd'); print(x)", "2", "UserWarning: odd"),
        ("raise SystemExit", "2", "this block stopped"),
    ],
)
def test_a_wrong_page_fails(code, shown, complaint, tmp_path, capsys):
    path = tmp_path / "page.md"
    path.write_text(PAGE.format(code, shown))
    assert main([str(path)]) == 1
    report = capsys.readouterr().out
    assert "page.md:7:" in report
    assert complaint in report


def test_update_rewrites_outputs_and_figures(tmp_path):
    path, image = tmp_path / "page.md", "\n![A figure](figures/a.png)\n"
    code = "import pathlib; print(pathlib.Path('a.png').write_text('new'))"
    path.write_text(PAGE.format(code, "old") + image)
    assert main([str(path), "--update"]) == 0
    assert path.read_text() == PAGE.format(code, "3") + image
    assert (tmp_path / "figures" / "a.png").read_text() == "new"


def test_a_tolerance_covers_decimals_only():
    assert agree("a 1 0.25", "a 1 0.26", 0.01)
    assert not agree("a 1 0.25", "a 1 0.27", 0.01)
    assert not agree("a 1 0.25", "a 2 0.25", 1)
    assert not agree("a 1 0.25", "a 1 0.25 0.25", 1)
