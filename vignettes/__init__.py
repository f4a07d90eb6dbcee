"""The tutorials, and what runs and checks their code."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
_OTHERS = ("README.md", "docs/reference.md", "docs/events.md")
PAGES = [*sorted(ROOT.glob("vignettes/[0-9]*.md")), *(ROOT / x for x in _OTHERS)]
"""The pages whose code runs."""
