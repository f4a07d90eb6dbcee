"""Outputs that give no Sobol' indices, or poor ones."""

from typing import Any

import numpy as np

from ...core.types import Floats
from ...errors import ModelError, warn
from ...inputs.outputs import Outputs, refuse_constant

_LARGEST = 1e70  # The fourth power of an output must be finite.


def check_outputs(outputs: Outputs, n: int, design: Any) -> None:
    """Check outputs in blocks of `n` rows. Only those of `sobolmartinez` can still be missing."""
    values, missing = outputs.values, np.isnan(outputs.values)
    if missing.any():
        if (missing.reshape(-1, n, values.shape[1]).sum(axis=1) > n - 2).any():
            raise ModelError(
                f"y is missing in all or all but one of the {n} rows of a block of the design. "
                "Fill in the rows error.missing of error.y, then call error.design.tell(error.y).",
                design,
                outputs.plain(),
                np.flatnonzero(missing.any(axis=1)),
            )
        values = np.where(missing, np.nanmax(values[:n], axis=0), values)
    try:
        refuse_constant(Outputs(values, outputs.names), "y", design, n)
    except ModelError as error:  # The error must keep the outputs as they came.
        raise ModelError(str(error), design, outputs.plain(), error.rows) from None
    size = np.abs(values).max(axis=0)
    if ((size > _LARGEST) | (size < 1 / _LARGEST)).any():
        message = "y is too large or too small for its powers to be computed. Change its units."
        raise ModelError(message, design, outputs.plain(), np.empty(0, np.int64))
    if missing.any():
        warn(
            f"y is missing in {missing.any(axis=1).sum():,} of {len(values):,} rows, which are "
            "skipped. That biases the indices, unless those runs failed by chance."
        )


def warn_if_far_from_zero(y: Floats, function: str) -> None:
    """For estimators that multiply uncentred outputs. Their noise grows as offset / √n."""
    offset = abs(y.mean()) / y.std()
    if offset > max(3, 0.01 * len(y) ** 0.5):
        warn(
            f"The mean of y is {offset:.3g} standard deviations from 0, which makes the indices of "
            f"{function} unreliable. Call tell(x, x.y - x.y.mean()), or use soboljansen or "
            "sobolmartinez."
        )
