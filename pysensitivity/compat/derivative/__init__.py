"""Bounds and indices from derivatives."""

from ..rows import RFunction

FUNCTIONS = (
    RFunction("PoincareOptimal", "spectrum.Spectrum", "", "opt values knots vectors? der?"),
    RFunction("support", "support.SupportResult"),
)
