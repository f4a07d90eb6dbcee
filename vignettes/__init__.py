"""The tutorials, and what runs and checks their code."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("vignettes/[0-9]*.md")), ROOT / "README.md", ROOT / "docs/reference.md"]
"""The pages whose code runs."""
