"""`shapleyPermRand` and `shapleyPermEx`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import pysensitivity as ps
from pysensitivity import r

from .. import samples
from ..calls import r_arguments
from ..models import curved, gaussian_all, gaussian_set, total, uniform_all, uniform_set
from ..outcomes import Case

MODELS = {
    "NULL": None,
    "curved": curved,
    "curved_row": curved,
    "total": total,
    "ishigami.fun": ps.ishigami_fun,
}
_UNIFORM = "uniform_all({d}), uniform_set"
_GAUSSIAN = "gaussian_all(mu, sigma), gaussian_set(mu, sigma)"
_RETURNED = ["Sh", "Vsob", "Tsob", "ShSE", "VarY", "EY"]


def _own(inputs: Any) -> tuple[Any, Any]:
    return inputs.Xall, inputs.Xset


# For each kind of sampler: R's pair, and ours from d, mu and sigma.
SAMPLERS: dict[str, tuple[str, Callable[..., tuple[Any, Any]]]] = {
    "uniform": (_UNIFORM, lambda d, mu, sigma: (uniform_all(d), uniform_set)),
    "vectors": (
        "uniform_all({d}), function(n, Sj, Sjc, xjc) "
        "(if (is.null(Sjc)) c else drop)(uniform_set(n, Sj))",
        lambda d, mu, sigma: (uniform_all(d), _vectors),
    ),
    "Independent": (
        _UNIFORM,
        lambda d, mu, sigma: _own(ps.Independent([stats.uniform(-np.pi, 2 * np.pi)] * d)),
    ),
    "rcmvnorm": (_GAUSSIAN, lambda d, *law: (gaussian_all(*law), gaussian_set(*law))),
    "Gaussian": (_GAUSSIAN, lambda d, *law: _own(ps.Gaussian(*law))),
    "Gaussian, call by call": (
        _GAUSSIAN,
        lambda d, *law: tuple(map(partial, _own(ps.Gaussian(*law)))),
    ),
    "GaussianCopula": (_GAUSSIAN, lambda d, *law: _own(_normal_copula(*law))),
}


def _vectors(n: int, Sj: Any, Sjc: Any, xjc: Any) -> Any:
    points = uniform_set(n, Sj, Sjc, xjc)
    return points.ravel("F") if Sjc is None else points.squeeze()


def _normal_copula(mu: Any, corr: Any) -> Any:
    return ps.GaussianCopula([stats.norm(mean) for mean in mu], corr)


def case(
    name: str,
    model: str,
    sampler: str,
    d: int,
    *,
    law: Callable[[], Any] | None = None,
    seed: int = 1,
    prints: bool = True,
    **options: Any,
) -> Case:
    """`shapleyPermRand` if `m` is among the options, and `shapleyPermEx` if not."""
    function = "shapleyPermRand" if "m" in options else "shapleyPermEx"
    in_r, in_python = SAMPLERS[sampler]
    return Case(
        f"{function.removeprefix('shapley')} {name}",
        f"{function}({model}, {in_r.format(d=d)}, {d}{r_arguments(options)})",
        lambda mu, sigma: getattr(ps, function)(
            MODELS[model], *in_python(d, mu, sigma), d, **options
        ),
        law or partial(samples.gaussian, d),
        seed,
        prints=prints,
    )


def _example_law() -> dict[str, Any]:
    return {"mu": np.zeros(3), "sigma": np.array([[1, 0, 0], [0, 1, 1.8], [0, 1.8, 4]])}


def _correlations() -> dict[str, Any]:
    return {"mu": np.arange(3.0), "sigma": np.array([[4, 2, -1], [2, 4, 1], [-1, 1, 4]]) / 4}


def _told(design: Case, return_var: list[str] | None = None) -> Case:
    def python(**data: Any) -> Any:
        x = design.python(**data)
        ps.tell(x, curved(x.X), return_var)
        return x

    return Case(
        design.name,
        f"x <- {design.r}\ntell(x, curved(x$X){r_arguments({'return_var': return_var})}); x",
        python,
        design.data,
        prints=True,
    )


def _fitted(function: str, **options: Any) -> Case:
    def python(X: Any, y: Any) -> Any:
        from sklearn.linear_model import LinearRegression

        fit = LinearRegression().fit(X, y)
        return getattr(ps, function)(fit, uniform_all(3), uniform_set, 3, **options)

    return Case(
        f"{function.removeprefix('shapley')} predict",
        f"""fit <- linear_fit(X, y)
        x <- {function}(fit, uniform_all(3), uniform_set, 3{r_arguments(options)})
        x$model <- NULL; x""",
        python,
        samples.smooth,
        prints=True,
    )


def _old_kind() -> Any:
    r.set_seed(3, "Rounding")
    return ps.shapleyPermRand(curved, uniform_all(4), uniform_set, 4, 50, 40)


def _both(name: str, model: str, sampler: str, d: int, **options: Any) -> list[Case]:
    return [
        case(name, model, sampler, d, **{"Nv": 60, "m": 40, **options}),
        case(name, model, sampler, d, **{"Nv": 60, "No": 4, "prints": d > 2, **options}),
    ]


CASES = [
    case("Ishigami example", "ishigami.fun", "uniform", 3, Nv=1e4, m=1e4, No=1, Ni=3),
    case("Ishigami example", "ishigami.fun", "uniform", 3, Nv=1e4, No=1e3, Ni=3),
    case("Gaussian example", "total", "rcmvnorm", 3, law=_example_law, Nv=1e3, m=1e3, No=1, Ni=3),
    case("Gaussian example", "total", "rcmvnorm", 3, law=_example_law, Nv=1e4, No=1e3, Ni=3),
    *_both("d = 2", "curved", "uniform", 2),
    *_both("d = 2, Gaussian", "curved", "rcmvnorm", 2),
    *_both("d = 4", "curved", "rcmvnorm", 4),
    *_both("No = 5", "curved", "rcmvnorm", 3, No=5),
    *_both("Ni = 2", "curved", "uniform", 3, Ni=2),
    *_both("Ni = 7", "curved", "rcmvnorm", 3, No=2, Ni=7),
    case("No = 1", "curved", "uniform", 3, Nv=50, No=1),
    case("m = 1", "curved", "uniform", 3, Nv=50, m=1, prints=False),
    case(
        "inputs that start one permutation or none", "curved", "uniform", 6, Nv=9, m=5, prints=False
    ),
    *_both("colnames", "curved", "uniform", 3, colnames=["load", "angle", "wind speed"]),
    *_both("wrapped print", "curved", "uniform", 3, colnames=["a", "b" * 45, "température"]),
    *_both("model keyword", "curved", "uniform", 3, a=2.5),
    *_both("loop", "curved_row", "uniform", 3, loop=True),
    *_both("loop with a model keyword", "curved_row", "uniform", 3, loop=True, a=-2),
    *_both("samplers that return vectors", "curved", "vectors", 4, No=2),
    *_both("Independent", "curved", "Independent", 4, No=3),
    *_both("Gaussian", "curved", "Gaussian", 4, No=2, Ni=4),
    *_both("Gaussian, call by call", "curved", "Gaussian, call by call", 3),
    *_both("GaussianCopula", "curved", "GaussianCopula", 3, law=_correlations),
    case("Gaussian, d = 10", "curved", "Gaussian", 10, Nv=100, m=60, prints=False),
    *_both("design", "NULL", "uniform", 3),
    *map(_told, _both("tell", "NULL", "rcmvnorm", 3)),
    *(_told(design, _RETURNED) for design in _both("return.var", "NULL", "uniform", 3)),
    _fitted("shapleyPermRand", Nv=60, m=40),
    _fitted("shapleyPermEx", Nv=60, No=4),
    Case(
        "PermRand Rounding sample kind",
        """set.seed(3, sample.kind = "Rounding")
        shapleyPermRand(curved, uniform_all(4), uniform_set, 4, 50, 40)""",
        _old_kind,
    ),
]
