"""A study's file: a saved design, which one command at a time may change."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from ..generics import load
from ..native.known.design import ShapleyDesign
from ..native.known.design_data import update
from ..native.known.ledger import Ledger
from ..native.result import ShapleyResult
from .messages import note, ranges
from .printing import as_csv

RUN = "run"


@contextmanager
def locked(study: str) -> Iterator[None]:
    """Wait for any other command that is changing the study."""
    path = Path(study).resolve()
    if not path.parent.is_dir():
        raise FileNotFoundError(f"Cannot save to {study!r}: create its folder first.")
    lock = FileLock(path.with_name(f".{path.name}.lock"))
    try:
        lock.acquire(timeout=1)
    except Timeout:
        note(f"Waiting for another command that is using {study}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def load_design(study: str) -> ShapleyDesign:
    return as_design(load(study), study)


def as_design(loaded: Any, study: str) -> ShapleyDesign:
    if not isinstance(loaded, ShapleyDesign):
        raise TypeError(
            f"{study!r} holds a {type(loaded).__name__}, which only Python can go on with. A study "
            "comes from pysensitivity design, or from the save of a shapley_design."
        )
    return loaded


def ledger_of(design: ShapleyDesign) -> Ledger:
    """The outputs so far, with any that the design was told in Python."""
    return (design.ledger or Ledger.empty()).updated(design.cost, design.y, design.output_labels)


def set_steps(design: ShapleyDesign, steps: list[str]) -> None:
    update(design, steps=steps)


def forget_result(design: ShapleyDesign) -> None:
    """Drop the outputs that the design was last analysed with, which would overrule its ledger."""
    update(design, y=None, output_labels=None, first_new=0)


def store(design: ShapleyDesign, ledger: Ledger, steps: list[str], study: str) -> None:
    update(design, ledger=ledger, steps=steps)
    design.save(study)


def analyse(design: ShapleyDesign, ledger: Ledger, failed: str, study: str) -> ShapleyResult | None:
    """The result, unless runs are still to come. Those that were dropped once stay dropped."""
    lacking = ledger.lacking[ledger.lacking >= (0 if design.y is None else len(design.y))]
    waiting, broken = (lacking[ledger.returned[lacking] == state] + 1 for state in (False, True))
    if len(lacking) and (failed != "drop" or not ledger.outputs):
        parts = [f"{design.cost - len(ledger.lacking):,} of {design.cost:,} runs have outputs."]
        parts += [f"Still missing: {ranges(waiting.tolist())}."] * bool(len(waiting))
        parts += [f"Failed: {ranges(broken.tolist())}."] * bool(len(broken))
        text = (
            f"{' '.join(parts)}\nFor their points: pysensitivity show {study} --points FILE\n"
            "Tell them when they are done, or go on without them by --failed drop."
        )
        if not len(waiting):
            raise ValueError(f"{text} The other outputs are saved.")
        note(text)
        return None
    y = pd.DataFrame(ledger.y, columns=ledger.outputs)
    return design.tell(y if y.shape[1] > 1 else y.iloc[:, 0], failed="drop")


def write_points(
    design: ShapleyDesign, rows: Sequence[int], path: str, study: str, force: bool
) -> None:
    """Some rows with their run numbers, which count from 1."""
    if RUN in map(str.casefold, design.names):
        raise ValueError(f"An input is called {RUN!r}, as the runs' numbers are. Rename it.")
    text = _as_text(design, rows)
    if path == "-":
        return click.echo(text, nl=False)
    target = Path(path)
    if target.resolve() == Path(study).resolve():
        raise ValueError(f"--points and the study are both {path!r}. Give each a name of its own.")
    if target.is_file() and not force and not _holds_points(target, design):
        raise FileExistsError(
            f"{path!r} exists, and does not hold points of this study. Choose another name, or "
            "pass --force to overwrite it."
        )
    target.write_text(text, encoding="utf-8")
    return note(f"Wrote {len(rows):,} points to {path}.")


def _as_text(design: ShapleyDesign, rows: Sequence[int]) -> str:
    runs = pd.Index(np.array(rows, np.int64) + 1, name=RUN)
    return as_csv(pd.DataFrame(design.X[runs - 1], runs, design.names))


def _holds_points(path: Path, design: ShapleyDesign) -> bool:
    """Whether a file is empty, or starts as `write_points` would have started it."""
    with path.open(encoding="utf-8", errors="replace") as file:
        header, first = file.readline(), file.readline()
    run = first.partition(",")[0]
    rows = [int(run) - 1] if run.isdecimal() and 0 < int(run) <= design.cost else []
    return header + first in ("", _as_text(design, rows))
