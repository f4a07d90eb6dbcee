"""Rerun Markdown pages, check the outputs that they show, and redraw their figures in place."""

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from . import PAGES
from .runner.outputs import differences
from .runner.page import Page, read_page
from .runner.processes import BlockError, run


def refresh(page: Page, with_r: bool, update: bool) -> list[str]:
    """Redraw a page's figures, and return what is wrong with its outputs."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        printed = run(page, folder, "r") if with_r else {}
        printed |= run(page, folder, "python")
        for kept in page.figures + (page.from_r if with_r and update else []):
            if (folder / kept.name).exists():
                kept.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(folder / kept.name, kept)
    if not update:
        return differences(page, printed)
    page.path.write_text(page.showing(printed), encoding="utf-8")
    return []


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m vignettes", description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, default=PAGES, help="default: all")
    parser.add_argument("--with-r", action="store_true", help="run the R blocks too")
    parser.add_argument("--update", action="store_true", help="rewrite the outputs shown")
    options = parser.parse_args(argv)
    if options.with_r and not shutil.which("Rscript"):
        parser.error("--with-r needs Rscript on the PATH")
    if absent := [str(path) for path in options.pages if not path.is_file()]:
        parser.error(f"no such page: {', '.join(absent)}")
    failed = False
    for page in map(read_page, options.pages):
        if page.lacks:
            print(f"{page.path.name}: skipped, as {', '.join(page.lacks)} is not set")
            continue
        try:
            found = refresh(page, options.with_r, options.update)
        except BlockError as error:
            found = [str(error)]
        print(f"{page.path.name}: {'FAILED' if found else 'done'}", *found, sep="\n", flush=True)
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
