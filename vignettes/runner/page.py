"""Read a Markdown page: its code blocks, the outputs shown under them, and its directives."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Literal

Language = Literal["python", "r"]

_FENCE = re.compile(
    r"(?:^ *<!-- (?P<name>file|tolerance): (?P<value>\S+) -->\n+)?"
    r"^(?P<indent> *)(?P<ticks>`{3,})(?P<language>\w*)[^`\n]*\n"
    r"(?P<body>.*?)^ *(?P=ticks) *$",
    re.MULTILINE | re.DOTALL,
)


@dataclass(frozen=True)
class Output:
    """A `text` block, and where its body lies in the page."""

    text: str
    start: int
    end: int
    indent: str


@dataclass(frozen=True)
class Block:
    """A fenced block. `line` is that of its opening fence; with a `file`, it is saved, not run."""

    language: str
    code: str
    line: int
    shown: Output | None
    file: str | None
    tolerance: float


@dataclass(frozen=True)
class Page:
    path: Path
    text: str
    blocks: tuple[Block, ...]

    def code(self, language: Language) -> list[Block]:
        """The blocks to run, in order. Those in `bash` take their turns among Python's."""
        languages = ("python", "bash") if language == "python" else (language,)
        return [block for block in self.blocks if block.language in languages and not block.file]

    @property
    def lacks(self) -> list[str]:
        """The environment variables that the page needs, and that are not set."""
        return [name for name in self._values("needs") if not os.environ.get(name)]

    @property
    def from_r(self) -> list[Path]:
        """The kept copies of files that the R blocks write and the Python blocks read."""
        return [self.path.parent / name for name in self._values("from R")]

    @property
    def figures(self) -> list[Path]:
        """The local images that the page shows."""
        links = re.findall(r"!\[[^\]]*\]\(([^):]+)\)", self.text)
        return [self.path.parent / link for link in links]

    def showing(self, printed: Mapping[Block, str]) -> str:
        """The text of the page, with these outputs in place of those that it shows."""
        text = self.text
        for block in reversed(self.blocks):
            if (shown := block.shown) and block in printed:
                lines = printed[block].strip("\n").splitlines()
                body = "".join((shown.indent + line).rstrip() + "\n" for line in lines)
                text = text[: shown.start] + body + text[shown.end :]
        return text

    def _values(self, name: str) -> list[str]:
        return re.findall(rf"^<!-- {name}: (\S+) -->$", self.text, re.MULTILINE)


def read_page(path: str | os.PathLike[str]) -> Page:
    """A `text` block with only blank lines between it and the block above is that one's output."""
    path = Path(path).resolve()
    text = path.read_text(encoding="utf-8")
    fences, blocks = list(_FENCE.finditer(text)), []
    for fence, below in zip_longest(fences, fences[1:]):
        shown = None
        if below and below["language"] == "text" and not text[fence.end() : below.start()].strip():
            shown = Output(_body(below), *below.span("body"), below["indent"])
        blocks.append(
            Block(
                language=fence["language"].lower(),
                code=_body(fence),
                line=text.count("\n", 0, fence.start("body")),
                shown=shown,
                file=fence["value"] if fence["name"] == "file" else None,
                tolerance=float(fence["value"]) if fence["name"] == "tolerance" else 0,
            )
        )
    return Page(path, text, tuple(blocks))


def _body(fence: re.Match[str]) -> str:
    lines = fence["body"].splitlines(keepends=True)
    return "".join(line.removeprefix(fence["indent"]) for line in lines)
