"""`template_replace`."""

import re
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from ... import arguments
from ...errors import warn
from ..base.printing import format_column


def template_replace(
    text: str | Sequence[str],
    replacement: Mapping[str, Any],
    eval: bool = False,
    key_pattern: str | None = None,
    code_pattern: str | None = None,
) -> Any:
    r"""Fill in the input file of a simulator, with each value written as R writes it.

    Parameters
    ----------
    text : str or list of str
        The template, or its lines. `$(name)` stands for a value, and unknown names stay.
    replacement : dict or Series
        The values by name, put in one after another. A float gets up to 15 digits, as in `0.3`,
        `2` or `1e+05`. An int is written in full, and True and False as `TRUE` and `FALSE`.
    eval, code_pattern
        In R they run code in the template. Here `eval` must be False.
    key_pattern : str, optional
        A regular expression to use in the place of `\$\(KEY\)`, where `KEY` stands for the name.

    Returns
    -------
    str or list of str
        In the form of `text`.

    References
    ----------
    The function `template.replace` of R's package `sensitivity`.

    Examples
    --------
    >>> import pysensitivity as ps
    >>> ps.template_replace("E = $(E); steps = $(n)", {"E": 2e11, "n": 100000})
    'E = 2e+11; steps = 100000'
    """
    if arguments.flag(eval, "eval"):
        raise ValueError(
            "eval=True runs R code, which cannot be done here. Compute those values in Python, and "
            "put them in replacement."
        )
    lines = arguments.as_list(text)
    if not all(isinstance(line, str) for line in lines):
        raise TypeError("text must be a string or a list of them. Read a file with read_text().")
    if not hasattr(replacement, "items"):
        raise TypeError(
            f'replacement must be a dict, such as {{"load": 2.5}}; got {replacement!r}.'
        )
    template = r"\$\(KEY\)" if key_pattern is None else key_pattern
    if not isinstance(template, str) or "KEY" not in template:
        raise ValueError(f'key_pattern must hold KEY, as "<KEY>" does; got {key_pattern!r}.')
    for name, value in replacement.items():
        try:
            pattern = re.compile(template.replace("KEY", re.escape(str(name)), 1))
        except re.error as error:
            raise ValueError(f"key_pattern is no regular expression: {error}.") from None
        literal = _as_text(name, value).replace("\\", r"\\")
        lines = [pattern.sub(literal, line) for line in lines]
    return lines[0] if isinstance(text, str) else lines


def _as_text(name: str, value: Any) -> str:
    if len(items := arguments.as_list(value)) > 1:
        warn(f"replacement has {len(items)} values for {name!r}. As in R, only the first is used.")
    match items[0] if items else None:
        case bool() | np.bool_() as flag:
            return str(flag).upper()
        case str() | Integral() as item:
            return str(item)
        case Real() as number:
            return format_column([float(number)], most=15)[0]
    raise TypeError(f"replacement must have text or a number for {name!r}; got {value!r}.")
