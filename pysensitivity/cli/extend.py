"""`pysensitivity extend`."""

from typing import Any

import click

from . import options
from .messages import note, typed_command


@click.command(short_help="Add runs to a study.")
@click.argument("study", type=options.STUDY)
@click.option("--runs", type=click.IntRange(1), required=True, help="How many to add.")
@click.option("--points", type=options.FILE, default="-", help="By default standard output.")
@options.event
@options.force
def extend(study: str, runs: int, points: str, force: bool, **event: Any) -> None:
    """Add points to STUDY, and write the new ones. They follow from the study's own seed.

    For an event, they go where they teach most about it, given the outputs so far.
    """
    from .studies import ledger_of, load_design, locked, store, write_points

    with locked(study):
        design = load_design(study)
        first, steps = design.cost, [*design.steps, typed_command()]
        design.extend(runs, **event)
        write_points(design, range(first, design.cost), points, study, force)
        store(design, ledger_of(design), steps, study)
    note(f"The study has {design.cost - first:,} more runs, and {design.cost:,} in all.")
