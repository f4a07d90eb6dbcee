"""MkDocs hooks: which files make the manual, and formulas and search that need no network."""

import html
import json
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
SOURCES = ("*.md", "LICENSE", "docs/**/*", "vignettes/**/*")
SUFFIXES = ("", ".md", ".png", ".css", ".rds")

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)

# A browser refuses to start a worker from a file on disk, but starts one from text in memory.
_WORKER_FROM_TEXT = """\
if (location.protocol === "file:") {
  const code = URL.createObjectURL(new Blob([%s]));
  window.Worker = class extends Worker { constructor() { super(code); } };
}
"""


@event_priority(100)
def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Give each page its path in the repository, so that one link works there and on the site."""
    theme = [file for file in files if file.src_dir != config.docs_dir]
    paths = sorted(path for pattern in SOURCES for path in ROOT.glob(pattern))
    ours = [
        File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, False)
        for path in paths
        if path.is_file() and path.suffix in SUFFIXES
    ]
    worker = next(file for file in theme if re.search(r"workers/search.*\.js$", file.src_uri))
    script = _WORKER_FROM_TEXT % json.dumps(worker.content_string)
    starter = File.generated(config, config.extra["polyfills"][0], content=script)
    return Files([*theme, *ours, starter])


def on_page_content(content: str, **_: Any) -> str:
    """Turn $LaTeX$ into MathML, which browsers draw without a script."""

    def mathml(found: re.Match[str]) -> str:
        display = "block" if found[1] == "div" else "inline"
        return convert(html.unescape(found[2]).strip(), display=display)

    return _FORMULA.sub(mathml, content)
