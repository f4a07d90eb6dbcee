"""R's results as ours. `read_rds` and `from_r` differ only in how they look into an R object."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..core.types import Floats, Ints
from ..errors import listing
from .knn_result import KnnResult, SobolIndices
from .perm_result import INTERNALS, PermExResult, PermRandResult, PermResult
from .printing import format_call
from .subset_mc import SubsetMcResult

Result = SubsetMcResult | PermResult | KnnResult | SobolIndices | Floats


class RObject(ABC):
    """A view of an R object that reads only what it is asked for, and evaluates nothing."""

    @abstractmethod
    def contents(self) -> "NDArray[Any] | list[RObject] | None":
        """A vector, flat and with NA as NaN or None; the items of a list; None for all else."""

    @abstractmethod
    def attribute(self, name: str) -> "RObject | None":
        """The attribute, if there is one."""

    def marks(self, name: str) -> list[Any]:
        """An attribute as a list, which is empty if there is none."""
        found = self.attribute(name)
        contents = None if found is None else found.contents()
        return contents.tolist() if isinstance(contents, np.ndarray) else contents or []

    def value(self) -> Any:
        """An array, a Categorical, a DataFrame (also for a labelled matrix), a list or None."""
        contents, classes = self.contents(), self.marks("class")
        if isinstance(contents, list):
            items = [item.value() for item in contents]
            if "data.frame" not in classes:
                return items
            columns = dict(zip(self.marks("names"), items, strict=True))
            rows = self.marks("row.names")
            return pd.DataFrame(columns, index=rows if rows and isinstance(rows[0], str) else None)
        if contents is None:
            return None
        if "factor" in classes:
            codes = np.nan_to_num(contents).astype(np.int64) - 1
            return pd.Categorical.from_codes(codes, self.marks("levels"), "ordered" in classes)
        array = contents.reshape(self.marks("dim") or -1, order="F")
        labels = [item.value() for item in self.marks("dimnames")]
        if len(labels) != 2:
            return array
        # R keeps a list of names, as it makes for some U, in the place of a vector of them.
        return pd.DataFrame(array, *(None if x is None else np.ravel(x) for x in labels))


class _Fields:
    """The fields of an R list. To `[]`, one that is missing or NULL is an error."""

    def __init__(self, x: RObject) -> None:
        items = x.contents()
        # In R, the field n.limit is spelled "n.limit=".
        names = [str(name).rstrip("=") for name in x.marks("names")]
        self.items = dict(zip(names, items if isinstance(items, list) else [], strict=False))

    def get(self, name: str, convert: Any) -> Any:
        value = self.items[name].value() if name in self.items else None
        try:
            return None if value is None else convert(value)
        except (AttributeError, IndexError, TypeError, ValueError) as error:
            raise ValueError(f"its field {name!r} is not as R makes it ({error})") from error

    def __getitem__(self, request: tuple[str, Any]) -> Any:
        if (value := self.get(*request)) is None:
            raise ValueError(f"it lacks the field {request[0]!r}")
        return value


def convert(x: RObject, source: str) -> Result:
    """Our object for R's result `x`. `source` names it in an error."""
    classes, fields, contents = x.marks("class"), _Fields(x), x.contents()
    try:
        if "shapleySubsetMc" in classes:
            return SubsetMcResult(
                fields["shapley", _vector], fields["cost", _count], fields["names", _texts]
            )
        if "shapleyPermRand" in classes:
            return _perm(PermRandResult, fields, ("d", "Nv", "m", "No", "Ni"))
        if "shapleyPermEx" in classes:
            return _perm(PermExResult, fields, ("d", "Nv", "No", "Ni"))
        if "shapleysobol_knn" in classes or "sobol_knn" in classes:
            return _knn(fields)
        if not classes and list(fields.items) == ["Sobol", "Sobol.tot"]:
            return SobolIndices(fields["Sobol", _table], fields["Sobol.tot", _table])
    except ValueError as error:
        raise ValueError(
            f"{source} is not a whole result of R's sensitivity package: {error}. Use the object "
            "as the package returned it."
        ) from error
    plain = not classes and not x.marks("dim")
    if plain and isinstance(contents, np.ndarray) and _are_effects(contents):
        return contents
    raise ValueError(
        f"{source} holds {_kind(x)}, not a result of shapleySubsetMc, shapleyPermRand, "
        "shapleyPermEx, shapleysobol_knn, extract or shapleyLinearGaussian. Give one such result "
        "by itself; for other R objects, use the packages rdata or rpy2."
    )


def _are_effects(values: NDArray[Any]) -> bool:
    """`shapleyLinearGaussian` returns a bare vector, known only by its sum."""
    return values.dtype.kind == "f" and math.isclose(values.sum(), 1, abs_tol=1e-6)


def _kind(x: RObject) -> str:
    if classes := x.marks("class"):
        return f"an R object of class {listing(classes)}"
    if (contents := x.contents()) is None:
        return "NULL, a function or another R object without data"
    if isinstance(contents, list):
        return "a plain R list"
    return "an R matrix" if x.marks("dim") else "an R vector that is not effects with the sum 1"


def _perm(kind: type[PermResult], fields: _Fields, size_names: tuple[str, ...]) -> PermResult:
    sizes = {name: fields[name, _count] for name in size_names}
    x = kind(
        X=fields["X", _floats],
        colnames=fields["colnames", _texts],
        perms=fields["perms", _positions],
        call=format_call(kind._tag, **sizes),
        y=fields.get("y", _vector),
        **{name: fields.get(name, _table) for name in ("Shapley", "SobolS", "SobolT")},
        **{name: fields.get(name, _number) for name in ("V", "E")},
        **sizes,
    )
    for name in INTERNALS:
        if name in fields.items:
            x.returned[name] = fields[name, _number if name in ("VarY", "EY") else _vector]
    m = sizes.get("m", len(x.perms))
    if x.perms.shape != (m, x.d) or x.X.shape != (x.Nv + m * (x.d - 1) * x.No * x.Ni, x.d):
        raise ValueError(f"the shapes of X and perms do not match {x.call}")
    return x


def _knn(fields: _Fields) -> KnnResult:
    options = {
        "method": fields["method", _texts][0],
        "n_knn": fields["n.knn", _count],
        "U": fields.get("U", _subsets),
        "n_perm": fields.get("n.perm", _count),
        "noise": bool(fields["noise", _count]),
        "rescale": bool(fields["rescale", _count]),
        "nboot": fields.get("nboot", _count) or None,
    }
    return KnnResult(
        call=format_call("shapleysobol_knn", **options),
        X=fields["X", lambda X: X],
        n_limit=fields["n.limit", _number],
        boot=options["nboot"] is not None,
        boot_level=fields["boot.level", _number],
        conf=fields["conf", _number],
        parl=fields.get("parl", _count),
        y=fields.get("y", _vector),
        VE=fields.get("VE", lambda groups: [_vector(group) for group in groups]),
        indices=fields.get("indices", lambda groups: [_group(group) for group in groups]),
        w=fields.get("w", _vector),
        **{name: fields.get(name, _table) for name in ("Shap", "Sobol", "conf_int")},
        **options,
    )


def _floats(value: Any) -> Floats:
    return np.array(value, dtype=np.float64, order="C")


def _vector(value: Any) -> Floats:
    return _floats(value).ravel()


def _number(value: Any) -> float:
    return float(_floats(value).item())


def _count(value: Any) -> int:
    return int(_number(value))


def _texts(value: Any) -> list[str]:
    return [str(item) for item in value]


def _table(value: Any) -> pd.DataFrame:
    return pd.DataFrame(value).astype(np.float64)


def _positions(value: Any) -> Ints:
    return _floats(value).astype(np.int64) - 1


def _group(value: Any) -> Ints:
    """Subsets as columns. R writes the empty set as 0."""
    group = np.atleast_2d(_positions(value))
    return group if group.min() >= 0 else group[:0]


def _subsets(U: Any) -> int | list[Ints]:
    if isinstance(U, list):
        return [_positions(subset).ravel() for subset in U]
    return [np.flatnonzero(row) for row in _floats(U)] if U.ndim == 2 else _count(U)
