"""The command line. It only reads files and calls the Python interface.

A command imports what it needs when it runs, so that `--help` answers at once.
"""

import click

from .. import __version__
from .design import design
from .extend import extend
from .messages import Program
from .show import show
from .table import table
from .tell import tell


@click.group(
    cls=Program,
    commands=[table, design, tell, extend, show],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="pysensitivity")
def main() -> None:
    """Which inputs drive an output? Shapley effects, from a table or from your own simulator.

    \b
    From a table of runs or measurements:
      pysensitivity table runs.csv --output depth --report report.html

    \b
    With a simulator:
      pysensitivity design inputs.toml --runs 200 --study flood.study --points points.csv
      (run the simulator on points.csv, and keep its column run)
      pysensitivity tell flood.study outputs.csv --report report.html
    """
