"""The variable metric method of Nash (1990), "Compact Numerical Methods", algorithm 21.

R's `optim` uses it, and stops some way short of a minimum. SciPy's BFGS stops elsewhere.
"""

from collections.abc import Callable

import numpy as np

from .types import Floats

_DIFFERENCE, _TOLERANCE, _MOST_STEPS = 1e-3, 2.0**-26, 99  # These are the defaults of `optim`.
_SHRINK, _SUFFICIENT = 0.2, 1e-4


def minimise(f: Callable[..., float], x: Floats) -> Floats:
    """A point near a minimum of `f(*x)`, from central differences."""
    identity = np.eye(len(x))

    def gradient(x: Floats) -> Floats:
        above, below = (x + _DIFFERENCE * identity).tolist(), (x - _DIFFERENCE * identity).tolist()
        changes = [f(*a) - f(*b) for a, b in zip(above, below, strict=True)]
        return np.array(changes) / (2 * _DIFFERENCE)

    value, g, inverse, updates, steps = f(*x), gradient(x), identity, 0, 0
    while steps < _MOST_STEPS:
        step, before = -inverse @ g, value
        if step @ g < 0:
            while not (value := f(*(x + step).tolist())) <= before + _SUFFICIENT * (step @ g):
                step = _SHRINK * step
            x = x + step
        if abs(value - before) <= _TOLERANCE * (abs(before) + _TOLERANCE):
            if not updates:  # Even the steepest descent gains nothing.
                break
            inverse, updates = identity, 0
            continue
        change, steps = (new := gradient(x)) - g, steps + 1
        if (curvature := step @ change) > 0 and updates < 2 * len(x):
            turn = identity - np.outer(step, change) / curvature
            inverse = turn @ inverse @ turn.T + np.outer(step, step) / curvature
            updates += 1
        else:
            inverse, updates = identity, 0
        g = new
    return x
