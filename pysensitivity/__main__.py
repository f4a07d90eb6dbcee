"""`python -m pysensitivity` is the program `pysensitivity`."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="pysensitivity")
