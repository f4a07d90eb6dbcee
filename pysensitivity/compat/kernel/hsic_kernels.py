"""The kernels that `sensiHSIC` is asked for: their checks, their default parameters, and PCA."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ... import arguments
from ...core.kernels import ANOVA, KERNELS, ON_UNIT_INTERVAL, PROFILES, Gram, gram, product
from ...core.types import Floats
from ...errors import listing, warn
from ...validation.output_checks import varies
from ..objects.r_object import RObject
from .options import Options, as_options, read_options

_PCA = {
    "method": None,
    "data.centering": True,
    "data.scaling": True,
    "fam": "rbf",
    "combi": "sum",
    "position": "intern",
    "expl.var": None,
    "PC": None,
}
_LARGEST_EXPONENT = 170  # The fourth power of e to this is still finite.


def read_names(kernels: Any, name: str) -> list[str]:
    return [arguments.choice(x, name, KERNELS) for x in arguments.as_list(kernels) or [None]]


def read_parameters(given: Any, name: str) -> Floats:
    """None and NaN stand for the default."""
    values = [math.nan if x is None else x for x in arguments.as_list(given) or [None]]
    return np.array([x if x != x else arguments.number(x, name, -math.inf) for x in values])


def for_each(values: Any, name: str, count: int) -> list[Any]:
    if len(values) not in (1, count):
        raise ValueError(
            f"{name} needs one entry, or one for each of the {count} columns; got {len(values)}."
        )
    return list(values) * (count // len(values))


def resolved(
    kernels: Sequence[str], given: Any, columns: Floats, side: str, anova: bool = False
) -> tuple[list[str], Floats]:
    """A kernel and its parameter for each of the `columns`, of the `side` "X" or "Y"."""
    names = for_each(kernels, f"kernel{side}", columns.shape[1])
    thetas = for_each(given, f"param{side}", columns.shape[1])
    if anova and (plain := {j: name for j, name in enumerate(names) if name not in ANOVA}):
        for j, name in plain.items():
            names[j] = f"{name}_anova" if f"{name}_anova" in ANOVA else "sobolev1"
            thetas[j] = math.nan
        warn(
            f"anova needs ANOVA kernels. As in R, kernelX becomes {listing(names)}, and those that "
            "changed take their default parameter."
        )
    triples = zip(names, thetas, columns.T, strict=True)
    return names, np.array([_parameter(*triple, f"param{side}") for triple in triples])


def _parameter(kernel: str, theta: float, x: Floats, name: str) -> float:
    if kernel.startswith(("linear", "sobolev")):
        return math.nan
    if kernel.startswith("categ"):
        valid, default = theta in (0, 1), 0.0
    elif kernel in ("dcov", "KA", "sob_hd"):
        valid, default = theta >= 1 if kernel == "KA" else theta > 0, 1.0
    else:
        valid, default = theta > 0, x.std(ddof=1)
    if not (valid or math.isnan(theta)):
        warn(f"{name}={theta:g} does not suit the kernel {kernel!r}. As in R, {default:g} is used.")
    theta = default if not valid else math.floor(theta) if kernel == "KA" else theta
    if kernel == "exp" and np.abs(x).max() ** 2 > _LARGEST_EXPONENT * theta**2:
        raise ValueError(
            f'The kernel "exp" overflows with {name}={theta:g}. Centre the column, or raise {name}.'
        )
    return float(theta)


def outside_unit_interval(kernels: Sequence[str], columns: Floats) -> list[int]:
    """The columns that leave [0, 1] although their kernel is made for it."""
    outside = (columns.min(axis=0) < 0) | (columns.max(axis=0) > 1)
    return [j for j, name in enumerate(kernels) if name in ON_UNIT_INTERVAL and outside[j]]


def read_output_kernel(given: Any) -> list[str] | Options:
    """The names of kernels, or the options of a PCA."""
    if not isinstance(given, Mapping):
        return read_names(given, "kernelY")
    if (method := given.get("method")) in ("DTW", "GAK"):
        raise ValueError(
            f'The method {method!r} of kernelY is not ported. For curves, use {{"method": "PCA"}}.'
        )
    pca = read_options(given, "kernelY", _PCA)
    for key, allowed in (
        ("method", ["PCA"]),
        ("fam", [*PROFILES, "linear", "dcov"]),
        ("combi", ["sum", "prod"]),
        ("position", ["intern", "extern", "nowhere"]),
    ):
        arguments.choice(pca[key], f"kernelY[{key!r}]", allowed)
    if (pca["combi"], pca["position"]) == ("prod", "extern"):
        warn('Weights outside a product change no index. As in R, "position" becomes "intern".')
        pca["position"] = "intern"
    if pca["expl.var"] is None and pca["PC"] is not None:
        return pca | {"PC": arguments.count(pca["PC"], "kernelY['PC']"), "expl.var": math.nan}
    if pca["PC"] is not None:
        warn('kernelY has both "expl.var" and "PC". As in R, "PC" is ignored.')
    share = 0.95 if pca["expl.var"] is None else pca["expl.var"]
    share = arguments.number(share, "kernelY['expl.var']", 0, 1, ends="[]")
    return pca | {"PC": math.nan, "expl.var": share}


def as_output_kernel(x: RObject) -> list[str] | Options:
    """R's field `kernelY`."""
    if not isinstance(x.contents(), list):
        return read_names(x.value(), "kernelY")
    pca = as_options(x)
    if math.isnan(pca["PC"] + pca["expl.var"]):  # The outputs have not settled both yet.
        return read_output_kernel({key: value for key, value in pca.items() if value == value})
    fam = read_names(pca["fam"], "fam")
    ratios = {"ratios": np.ravel(pca["ratios"])} if "ratios" in pca else {}
    return pca | {"fam": fam, "PC": len(fam), **ratios}


def _components(y: Floats, pca: Options) -> tuple[Floats, Floats]:
    """The scores of the principal components that are more than rounding, and their variances."""
    y = y[:, varies(y)]
    if pca["data.centering"]:
        y = y - y.mean(axis=0)
    if pca["data.scaling"]:
        y = y / np.sqrt(np.square(y).sum(axis=0) / (len(y) - 1))
    U, values, _ = np.linalg.svd(y, full_matrices=False)
    real = values > 1e-12 * values[0]
    return (U * values)[:, real], values[real] ** 2


def resolved_output(kernel: Any, given: Floats, y: Floats) -> tuple[Any, Floats]:
    """The fields `kernelY` and `paramY` for the outputs `y`."""
    if isinstance(kernel, list):
        return resolved(kernel, given, y, "Y")
    if y.shape[1] == 1:
        raise ValueError('A PCA needs several outputs, and y has one. Use kernelY="rbf".')
    scores, variances = _components(y, kernel)
    shares, count = variances.cumsum() / variances.sum(), kernel["PC"]
    if math.isnan(count):
        count = int((shares[:-1] <= kernel["expl.var"]).sum()) + 1
    if count > len(shares):
        raise ValueError(f"kernelY['PC'] is {count}, but y has {len(shares)} components. Lower it.")
    fam, thetas = resolved(arguments.as_list(kernel["fam"]), [math.nan], scores[:, :count], "Y")
    found = {"fam": fam, "PC": count, "expl.var": float(shares[count - 1])}
    if kernel["position"] != "nowhere":
        found["ratios"] = variances[:count] / variances[:count].sum()
    return kernel | found, thetas


def output_gram(kernel: Any, thetas: Floats, y: Floats) -> Gram:
    """The matrix of the outputs, from `resolved_output`."""
    if isinstance(kernel, list):
        return product(list(map(gram, kernel, thetas, y.T)))
    ratios, ones = kernel.get("ratios"), np.ones(kernel["PC"])
    scores = _components(y, kernel)[0][:, : len(ones)]
    scores = scores * (ratios if kernel["position"] == "intern" else ones)
    terms = list(map(gram, kernel["fam"], thetas, scores.T))
    if kernel["combi"] == "prod":
        return product(terms)
    weights = ratios if kernel["position"] == "extern" else ones
    return lambda a, b: sum((w * K(a, b) for w, K in zip(weights, terms, strict=True)), np.ones(()))
