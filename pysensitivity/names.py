"""What to tell someone who asks for a name that the package lacks."""

from collections.abc import Sequence
from difflib import get_close_matches


def unknown_name(name: str, known: Sequence[str]) -> str:
    message = f"pysensitivity has no attribute {name!r}."
    if dotted := [x for x in known if x.startswith(f"{name}_")]:
        return f"{message} A dot in R's names is an underscore here: use ps.{dotted[0]}."
    if close := get_close_matches(name, known, 1, 0.8):
        message += f" Did you mean ps.{close[0]}?"
    return (
        f"{message} Base R's functions are in ps.r. The manual's page 'R to Python' lists every "
        "export of R's package."
    )
