"""The rules of docs/architecture.md, and the public names."""

import ast
import importlib.util
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import pysensitivity as ps
from tests import saved

PACKAGE = Path(ps.__file__).parent
CHECKS = {"core", "arguments", "errors"}
SHARED = {*CHECKS, "distributions", "inputs", "storage", "views"}
MAY_IMPORT = {
    "core": set(),
    "errors": set(),
    "storage": set(),
    "views": {"core"},
    "testmodels": CHECKS,
    "arguments": {"core", "errors"},
    "r": CHECKS,
    "distributions": {*CHECKS, "r"},
    "inputs": {*CHECKS, "views"},
    "native": SHARED,
    "compat": {*SHARED, "r"},
    "generics": {"compat", "storage", "views"},
    "testing": {*CHECKS, "inputs", "compat"},
}
CORE_LIBRARIES = {"joblib", "llvmlite", "numba", "numpy", "scipy", "sklearn", "threadpoolctl"}
FOR_THE_PACKAGE = {"comparable", "parting_cause", "run"}  # Users do not call these methods.
MODULES = sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"})


def imports(path):
    """The absolute name of everything that a module imports, inside functions too."""
    home = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), home)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(PACKAGE)))
def test_layers_import_only_those_below(path):
    layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
    names = [name.split(".") for name in imports(path)]
    assert {name[1] for name in names if name[0] == "pysensitivity"} <= {layer, *MAY_IMPORT[layer]}
    if layer == "core":
        libraries = {name[0] for name in names} - sys.stdlib_module_names - {"pysensitivity"}
        assert libraries <= CORE_LIBRARIES


@pytest.mark.parametrize(
    ("use", "absent"),
    [
        ("", "numpy"),
        ("ps.r.runif", "pandas"),
        ("[getattr(ps, name) for name in ps.__all__]", "matplotlib sklearn rdata rpy2 dask tqdm"),
    ],
)
def test_slow_libraries_wait_until_they_are_used(use, absent):
    code = f"import sys, pysensitivity as ps\n{use}\nprint(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not set(absent.split()) & set(loaded)


def public_objects():
    found = {name: getattr(ps, name) for name in ps.__all__ if name not in ("r", "testing")}
    found |= {f"r.{name}": getattr(ps.r, name) for name in ps.r.__all__}
    return found | {"testing.assert_same_result": ps.testing.assert_same_result}


@pytest.mark.parametrize("name", public_objects())
def test_public_names_have_an_example_and_a_reference(name):
    assert ">>> " in public_objects()[name].__doc__
    pages = (PACKAGE.parent / "docs" / "api").glob("*.md")
    lines = [line for page in pages for line in page.read_text(encoding="utf-8").splitlines()]
    assert f"::: pysensitivity.{name}" in lines


@pytest.mark.parametrize("name", ["subset_mc", "perm_ex_told", "knn_told", "coupled", "from_data"])
def test_methods_of_results_have_an_example(name):
    methods = inspect.getmembers(type(saved.make(name)), inspect.isfunction)
    public = {key: inspect.getdoc(method) or "" for key, method in methods if key[0] != "_"}
    public = {key: text for key, text in public.items() if key not in FOR_THE_PACKAGE}
    assert "save" in public
    assert [key for key, text in public.items() if ">>> " not in text] == []
