"""`pysensitivity show`."""

from typing import Any

import click

from . import options
from .messages import typed_command


@click.command(short_help="Print a study's result, or the runs that it lacks.")
@click.argument("study", type=options.STUDY)
@click.option("--points", type=options.FILE, help="Write the points that still need an output.")
@options.event
@options.failed
@options.result
@options.force
def show(study: str, points: str | None, failed: str, force: bool, **given: Any) -> None:
    """Print the result of STUDY, or say which runs are missing. The file is not changed.

    STUDY may also be a result that Python saved.
    """
    from ..generics import load
    from ..native.result import ShapleyResult
    from .printing import check_report, print_result
    from .studies import analyse, as_design, ledger_of, write_points

    shown = options.take(given, "style", "quantity", "report")
    check_report(shown["report"])
    if points is not None and shown["report"] is not None:
        raise ValueError("--points writes points in place of a result. Ask for --report apart.")
    result = loaded = load(study)
    outputs: list[str] = []
    if points is not None or not isinstance(loaded, ShapleyResult):
        ledger = ledger_of(design := as_design(loaded, study))
        if points is not None:
            return write_points(design, ledger.lacking.tolist(), points, study, force)
        steps, outputs = list(design.steps), ledger.outputs
        if (result := analyse(design, ledger, failed, study)) is None:
            if shown["report"] or shown["style"] != "text":
                raise ValueError("There is no result yet to write. Tell the missing runs first.")
            return click.echo(
                f"{study}: no result yet, as {len(ledger.lacking):,} runs are missing."
            )
    else:
        steps = list(loaded.steps)
    if any(threshold is not None for threshold in given.values()):
        result = result.event(**given)
    return print_result(result, [*steps, typed_command()], outputs, **shown)
