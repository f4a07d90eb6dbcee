"""R's generic functions, and `load`. Each but `load` is also a method of the object."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from . import storage
from .storage.schema import NATIVE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _method(x: Any, name: str, sources: str) -> Any:
    ours = any(kind.__module__.startswith(f"{__package__}.") for kind in type(x).__mro__)
    if not ours or not hasattr(x, name):
        raise TypeError(f"x must come from {sources}; got a {type(x).__name__}.")
    return getattr(x, name)


def tell(x: Any, y: Any = None, *args: Any, **options: Any) -> Any:
    """Give a design its outputs, one for each row of `x.X`, and return the result.

    An R-style object is completed in place, and is itself the result.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> inputs = ps.Gaussian([0, 0], np.eye(2))
    >>> x = ps.shapleyPermRand(None, inputs.Xall, inputs.Xset, d=2, Nv=100, m=50)
    >>> ps.tell(x, x.X.sum(axis=1)) is x
    True
    """
    sources = "shapley_design, or one of R's functions that take a model"
    return _method(x, "tell", sources)(y, *args, **options)


def extract(x: Any) -> Any:
    """The first-order and total Sobol' indices in a result of `shapleysobol_knn`.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
    >>> ps.extract(ps.shapleysobol_knn(ps.ishigami_fun, X))["Sobol.tot"].shape
    (3, 1)
    """
    return _method(x, "extract", "shapleysobol_knn or sobolshap_knn")()


def plot(
    x: Any,
    ax: "Axes | None" = None,
    ylim: Sequence[float] | None = None,
    title: str | None = None,
    **options: Any,
) -> "Axes":
    """Draw a result's indices with their intervals, and return the Axes.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
    >>> ps.plot(ps.shapleySubsetMc(X, ps.ishigami_fun(X)), title="Ishigami").get_title()
    'Ishigami'
    """
    draw = _method(x, "plot", "an estimator, with its outputs known")
    return draw(ax=ax, ylim=ylim, title=title, **options)


def load(path: storage.PathLike) -> Any:
    """Read a design or a result that its `save` method wrote. Nothing in the file is run.

    Examples
    --------
    >>> import numpy as np
    >>> import pysensitivity as ps
    >>> from pysensitivity import r
    >>> X = r.matrix(r.runif(300, -np.pi, np.pi), ncol=3)
    >>> ps.shapleySubsetMc(X, ps.ishigami_fun(X)).save("result.npz")
    >>> ps.load("result.npz").cost
    600
    """
    from .compat.functions import RECORDS

    return storage.read(path, [*NATIVE, *RECORDS])
