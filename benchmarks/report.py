"""Printing tables as Markdown, and saving the figures of docs/."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

FIGURES = Path(__file__).parent.parent / "docs" / "figures"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def short(value: float) -> str:
    """As 1.2e-4."""
    mantissa, power = f"{value:.1e}".split("e")
    return f"{mantissa}e{int(power)}"


def duration(seconds: float) -> str:
    """To three digits, in a unit that suits it."""
    unit, size = ("s", 1) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{float(f'{seconds / size:.3g}'):g} {unit}"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.1f}×"


def risk_figure(name: str, title: str, risks: dict[str, dict[str, float]]) -> None:
    """A row for each key of `risks`, with a marker for each of its methods, on a log scale."""
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(7.5, 1.8 + 0.4 * len(risks)), layout="constrained")
    for method, marker in zip(next(iter(risks.values())), "os^Dv", strict=False):
        ax.plot([row[method] for row in risks.values()], list(risks), marker, label=method)
    ax.set(xscale="log", xlabel="Sum of squared errors", title=title, ylim=(len(risks) - 0.5, -0.5))
    ax.grid(color="0.9")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    FIGURES.mkdir(exist_ok=True)
    figure.savefig(FIGURES / f"{name}.png", dpi=100)
