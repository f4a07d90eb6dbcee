"""Cheap first looks at many inputs: Morris and FAST."""

from ..rows import RFunction

FUNCTIONS = (
    RFunction("morris", "morris.MorrisResult"),
    RFunction("morrisMultOut", None),
    RFunction("fast99", "fast.FastResult"),
)
