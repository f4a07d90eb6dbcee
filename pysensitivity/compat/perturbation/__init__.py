"""Perturbed-law indices, and the truncated laws that go with them."""

from ..rows import RFunction

_QUANTILE = "PLI PLICIinf PLICIsup {0} {0}CIinf {0}CIsup"

FUNCTIONS = (
    RFunction("PLI", "probability.PLIResult"),
    RFunction("PLIquantile", "quantiles.QuantileResult", "", _QUANTILE.format("quantile")),
    RFunction(
        "PLIsuperquantile", "quantiles.SuperquantileResult", "", _QUANTILE.format("superquantile")
    ),
)
