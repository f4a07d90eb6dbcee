"""One HTML file that needs no network. Every piece of text goes in escaped."""

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

_STYLE = """
body { font: 1rem/1.55 system-ui, sans-serif; color: #1c2530; background: #fff; margin: 0 auto;
  max-width: 50rem; padding: 1rem 1.1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { font-size: 1.25rem; margin-top: 2.2rem; padding-top: 1rem; border-top: 1px solid #dde3ea; }
img { display: block; max-width: 100%; height: auto; margin: 1rem 0; }
pre { background: #f3f5f8; padding: .8rem; font-size: .85rem; white-space: pre-wrap; }
.lead { font-size: 1.15rem; }
.warning { background: #fff6e0; border-left: 4px solid #d68a00; padding: .6rem .9rem; }
.table { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: .35rem .5rem; border-bottom: 1px solid #dde3ea; text-align: right;
  overflow-wrap: normal; }
td { white-space: nowrap; }
th:first-child { text-align: left; padding-left: 0; }
tbody th { font-weight: normal; }
@media (max-width: 30rem) { table { font-size: .85rem; } th, td { padding: .35rem .25rem; } }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Page:
    """A page that is written from top to bottom."""

    def __init__(self, title: str) -> None:
        self._title, self._parts = escape(title), list[str]()

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, *paragraphs: str, kind: str = "plain") -> None:
        self._parts += [f'<p class="{kind}">{escape(text)}</p>' for text in paragraphs]

    def code(self, lines: Iterable[str]) -> None:
        self._parts.append("<pre>" + escape("\n".join(lines)) + "</pre>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        """The first cell of each row names it."""
        head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
        body = "\n".join(
            f"<tr><th>{escape(name)}</th>{''.join(f'<td>{escape(x)}</td>' for x in cells)}</tr>"
            for name, *cells in rows
        )
        self._parts.append(
            f'<div class="table"><table><thead><tr>{head}</tr></thead>\n'
            f"<tbody>{body}</tbody></table></div>"
        )

    def figure(self, description: str, height: float, draw: Callable[[Any], Any]) -> None:
        """`draw` takes an Axes. The figure is not pyplot's, so no window opens."""
        from matplotlib.figure import Figure

        figure, file = Figure((6.0, height), layout="constrained"), io.BytesIO()
        draw(figure.subplots())
        figure.savefig(file, format="png", dpi=160, metadata={"Software": None})
        data = base64.b64encode(file.getvalue()).decode()
        self._parts.append(
            f'<img alt="{escape(description)}" width="640" src="data:image/png;base64,{data}">'
        )

    def html(self) -> str:
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
            f"<title>{self._title}</title><style>{_STYLE}</style></head>\n"
            f"<body><h1>{self._title}</h1>\n" + "\n".join(self._parts) + "\n</body></html>\n"
        )
