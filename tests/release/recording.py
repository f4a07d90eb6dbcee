"""What a release returned, as JSON. A recording is never rewritten.

To pin a release, list its new calls in a module here, put the release first on PYTHONPATH, and run
`python -P -m tests.release.recording MODULE`.
"""

import inspect
import json
import sys
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

import pysensitivity as ps

HERE = Path(__file__).parent
QUANTITIES = ("effects", "sobol_first", "sobol_total", "variance")
ATTRIBUTES = (*QUANTITIES, "explained", "cost", "estimator", "aggregation", "variant", "surrogate")


def plain(x):
    """As JSON would hold it. A long array stands as its shape, its start and a weighted sum."""
    if hasattr(x, "sobol_frame"):
        found = {name: getattr(x, name) for name in (*ATTRIBUTES, "confidence", "names")}
        found |= {f"frame of {name}": x.to_frame(name) for name in QUANTITIES}
        return plain(found | {"sobol": x.sobol([0]), "frame": x.sobol_frame([[1]], closed=False)})
    if isinstance(x, pd.DataFrame | pd.Series):
        labels = [[str(label) for label in axis[:20]] for axis in x.axes]
        return {"labels": labels, "values": plain(pd.DataFrame(x).select_dtypes("number").values)}
    if hasattr(x, "keys"):
        return {key: plain(x[key]) for key in x if not callable(x[key])}
    if isinstance(x, np.ndarray):
        flat = x.astype(float).ravel()
        weighted = float(np.cos(np.arange(len(flat))) @ np.nan_to_num(flat))
        return {"shape": list(x.shape), "start": flat[:24].tolist(), "sum": weighted}
    if isinstance(x, list | tuple):
        return [plain(item) for item in x]
    return x.item() if isinstance(x, np.generic) else x


def outcome(call):
    with warnings.catch_warnings(action="ignore", category=ps.InputWarning):
        ps.r.set_seed(1, "Rejection")
        return {"value": plain(call()), "next draw": float(ps.r.runif(1)[0])}


def public_callables(examples):
    """The public functions and classes, and the methods of some `examples` of results."""
    named = {name: getattr(ps, name) for name in ps.__all__}
    named |= {f"r.{name}": getattr(ps.r, name) for name in ps.r.__all__}
    named |= {"testing.assert_same_result": ps.testing.assert_same_result}
    for label, example in examples.items():
        methods = inspect.getmembers(type(example), inspect.isfunction)
        # Only what the manual shows with an example is public.
        named |= {f"{label}.{k}": x for k, x in methods if ">>> " in (inspect.getdoc(x) or "")}
    built_for_users = ("ShapleyResult", "ShapleyDesign", "InputWarning", "ModelError")
    return {
        name: x
        for name, x in named.items()
        if callable(x) and name not in (*built_for_users, "ModelInterrupt")
    }


def signature(function):
    """Each parameter's name, kind and default."""
    return [
        [x.name, x.kind.name, None if x.default is x.empty else repr(x.default)]
        for x in inspect.signature(function).parameters.values()
    ]


def read(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def _write(name, entries):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    with (HERE / f"{name}.json").open("x") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    name = sys.argv[1]
    pinned = import_module(f"{__package__}.{name}")
    print("Recording", ps.__file__)
    _write(name, {key: outcome(call) for key, call in pinned.CALLS.items()})
    _write(f"{name}_fits", {key: pinned.intervals(key) for key in pinned.FITS})
    callables = public_callables(pinned.examples())
    _write(f"{name}_signatures", {key: signature(x) for key, x in callables.items()})
