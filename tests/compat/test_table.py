"""The table of R's functions, and what follows from the fields that a result declares."""

import inspect
from typing import Annotated

import pytest

import pysensitivity as ps
from pysensitivity.compat.base.fields import Code, Field
from pysensitivity.compat.base.result import RList
from pysensitivity.compat.functions import RECORDS
from pysensitivity.compat.rows import RFunction
from pysensitivity.storage import Record


def test_every_result_has_a_row_of_its_own():
    """Without one, a subclass would be saved as its parent."""
    functions = [x for name in ps.__all__ if inspect.isfunction(x := getattr(ps, name))]
    returned = [inspect.signature(function).return_annotation for function in functions]
    kinds = {x for x in returned if inspect.isclass(x) and issubclass(x, RList)}
    assert len(kinds) > 20
    assert kinds <= {record.find_class() for record in RECORDS}
    assert len({record.tag for record in RECORDS}) == len(RECORDS)


def test_the_saved_fields_are_those_declared():
    class Result(RList):
        model: Code = None
        n: int
        later: Annotated[float, Field(added=True)] = 0.5

    record = Result._record(Record("result", "nowhere.Result", ""))
    assert record.fields_of(Result(model=len, n=3)) == {"n": 3}
    assert record.fields_of(Result(n=3, later=2.0)) == {"n": 3, "later": 2.0}


@pytest.mark.parametrize(
    ("classes", "names", "expected"),
    [
        ("plain", "X", "plain"),
        ("mine plain", "X", "plain"),
        ("special plain", "X", "special"),
        ("plain", "X q", "marked"),
        ("", "S T", "list"),
        ("", "S T U", None),
        ("mine", "S T", None),
    ],
)
def test_the_closest_row_is_chosen(classes, names, expected):
    rows = [RFunction(name, None) for name in ("plain", "special")]
    rows += [RFunction("marked", None, "plain", "q"), RFunction("list", None, "", "S T")]
    fitting = {x.name: d for x in rows if (d := x.distance(classes.split(), names.split()))}
    assert min(fitting, key=fitting.get, default=None) == expected
