"""`pysensitivity tell`."""

from typing import Any

import click

from . import options
from .messages import typed_command


@click.command(short_help="Give a study the outputs of its runs.")
@click.argument("study", type=options.STUDY)
@click.argument("files", nargs=-1, type=options.FILE)
@click.option(
    "--output",
    "-o",
    multiple=True,
    metavar="COLUMN",
    help="By default every column but run and the inputs.",
)
@click.option(
    "--replace", is_flag=True, help="These values, even empty ones, replace earlier ones."
)
@options.failed
@options.reading
@options.result
def tell(
    study: str, files: tuple[str, ...], output: list[str], failed: str, replace: bool, **given: Any
) -> None:
    """Add the outputs in FILES to STUDY, and print the result once no run is missing.

    Each file has a column run, as the points had, and a column for each output. The runs may come
    in any order, and in any number of calls. One with an empty or NaN output has failed, and can
    be told again. Without FILES, standard input is read.
    """
    from .printing import check_report, print_result
    from .reading.batches import read_batch
    from .reading.sheet import Form
    from .studies import analyse, forget_result, ledger_of, load_design, locked, store

    shown = options.take(given, "style", "quantity", "report")
    check_report(shown["report"])
    with locked(study):
        design = load_design(study)
        ledger = ledger_of(design)
        for file in files or ["-"]:
            batch = read_batch(file, design, output or ledger.outputs, Form(**given))
            if replace:
                ledger = ledger.without(batch)
            ledger = ledger.with_batch(batch, file)
        if replace:
            forget_result(design)
        steps = [*design.steps, typed_command()]
        store(design, ledger, steps, study)  # Whatever the analysis meets, the outputs are safe.
        if (result := analyse(design, ledger, failed, study)) is None:
            return
        store(design, ledger, steps, study)
    print_result(result, steps, ledger.outputs, **shown)
