"""Cheap first looks at many inputs, such as Morris and FAST."""

from ..rows import RFunction

FUNCTIONS = (
    RFunction("morris", "morris.MorrisResult"),
    RFunction("morrisMultOut", "morris_pooled.MorrisMultOutResult"),
    RFunction("delsa", "delsa.DelsaResult"),
    RFunction("sb", "bifurcation.SbResult"),
    RFunction("EPtest", "significance.EPtestResult", "", "statistics ddl p-value"),
    RFunction("fast99", "fast.FastResult"),
)
