"""Run a page's blocks of one language in a new process, and collect what each prints."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from .page import Block, Language, Page

_END = "-- end of block --"
_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
_SECONDS = 600


class BlockError(Exception):
    """A block raised an error or gave a warning."""


def run(page: Page, folder: Path, language: Language = "python") -> dict[Block, str]:
    """What each block prints, when they run in order in `folder`."""
    if not (blocks := page.code(language)):
        return {}
    _lay_out_files(page, folder, language)
    command = _python(page, blocks) if language == "python" else _r(blocks, folder)
    done = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "MPLBACKEND": "Agg", "PYTHONUTF8": "1", "PATH": _PATH},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=_SECONDS,
    )
    printed = done.stdout.split(f"{_END}\n")[:-1]
    if done.returncode or len(printed) < len(blocks):
        block = blocks[min(len(printed), len(blocks) - 1)]
        raise BlockError(f"{page.path}:{block.line}: this block stopped.\n{done.stderr}")
    return dict(zip(blocks, printed, strict=True))


def _lay_out_files(page: Page, folder: Path, language: Language) -> None:
    for block in page.blocks:
        if block.file:
            (folder / block.file).write_text(block.code, encoding="utf-8")
    for kept in page.from_r if language == "python" else []:
        if not (folder / kept.name).exists():  # what R has just written comes first
            shutil.copyfile(kept, folder / kept.name)


def _python(page: Page, blocks: list[Block]) -> list[str]:
    lines = ["import warnings; warnings.simplefilter('error'); del warnings"]
    for block in blocks:
        # The padding makes a traceback point at the page's own lines.
        code = f"'\\n' * {block.line} + {block.code!r}"
        if block.language == "bash":
            shell = f"['bash', '-ec', {block.code!r}], stderr=-2, text=True"
            code = repr(f"print(__import__('subprocess').check_output({shell}))")
        lines += [f"exec(compile({code}, {str(page.path)!r}, 'exec'))", f"print({_END!r})"]
    return [sys.executable, "-c", "\n".join(lines)]


def _r(blocks: list[Block], folder: Path) -> list[str]:
    parts = [f'{block.code}writeLines("{_END}")\n' for block in blocks]
    (folder / "blocks.R").write_text("options(warn = 2)\n" + "".join(parts), encoding="utf-8")
    return ["Rscript", "--no-init-file", "blocks.R"]
