"""One uniform, normal or exponential at a time, for loops that run in Python or under numba."""

import math

from ..core.types import Floats
from .loops import Drawn, Law, helper

_LN2 = math.log(2)
# Entry k is the sum of (ln 2)**i / i! over i = 1 ... k + 1. The last one is exactly 1.
_SERIES = tuple(
    1 - math.fsum(_LN2**i / math.factorial(i) for i in range(k + 2, 30)) for k in range(16)
)

# The numerators and denominators of Wichura (1988), algorithm AS 241, from the constant term up.
# fmt: off
_CENTRE = (
    (3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
     45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727),
    (1.0, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
     21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561),
)
_TAIL = (
    (1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055,
     3.64784832476320460504, 1.27045825245236838258, 0.24178072517745061177,
     0.0227238449892691845833, 7.7454501427834140764e-4),
    (1.0, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
     0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4,
     1.05075007164441684324e-9),
)
_FAR_TAIL = (
    (6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358,
     0.29656057182850489123, 0.026532189526576123093, 0.0012426609473880784386,
     2.71155556874348757815e-5, 2.01033439929228813265e-7),
    (1.0, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525,
     7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7,
     2.04426310338993978564e-15),
)
# fmt: on


@helper
def polynomial(c: tuple[float, ...], x: float) -> float:
    """c[0] + c[1] x + ... + c[7] x**7. A loop over `c` would be much slower in both forms."""
    high = ((c[7] * x + c[6]) * x + c[5]) * x + c[4]
    return (((high * x + c[3]) * x + c[2]) * x + c[1]) * x + c[0]


@helper
def normal_quantile(p: float) -> float:
    """Algorithm AS 241. SciPy's function cannot be called from code that numba keeps on disk."""
    q = p - 0.5
    if abs(q) <= 0.425:
        r = 0.180625 - q * q
        return q * polynomial(_CENTRE[0], r) / polynomial(_CENTRE[1], r)
    r = math.sqrt(-math.log(min(p, 1 - p)))
    if r <= 5:
        return math.copysign(polynomial(_TAIL[0], r - 1.6) / polynomial(_TAIL[1], r - 1.6), q)
    return math.copysign(polynomial(_FAR_TAIL[0], r - 5) / polynomial(_FAR_TAIL[1], r - 5), q)


@helper
def normal_density(x: float) -> float:
    return math.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)


@helper
def uniform(uniforms: Floats, at: int) -> Drawn:
    """Past the end of the batch any value will do, since that draw is dropped."""
    return (uniforms[at] if at < len(uniforms) else 0.75), at + 1


@helper
def normal(uniforms: Floats, at: int) -> Drawn:
    """One value of `Generator.normals`."""
    coarse, at = uniform(uniforms, at)
    fine, at = uniform(uniforms, at)
    return normal_quantile((int(2.0**27 * coarse) + fine) * 2.0**-27), at


@helper
def exponential(uniforms: Floats, at: int) -> Drawn:
    """Algorithm SA of Ahrens and Dieter (1972)."""
    excess, at = uniform(uniforms, at)
    whole, excess = 0.0, 2 * excess
    while excess <= 1:
        whole, excess = whole + _LN2, 2 * excess
    excess -= 1
    if excess <= _SERIES[0]:
        return whole + excess, at
    least, at = uniform(uniforms, at)
    for bound in _SERIES[1:]:
        u, at = uniform(uniforms, at)
        least = min(least, u)
        if excess <= bound:
            break
    return whole + least * _LN2, at


@helper
def _scaled_exponential(uniforms: Floats, at: int, scale: float, _: float) -> Drawn:
    x, at = exponential(uniforms, at)
    return scale * x, at


exponentials = Law(_scaled_exponential)
