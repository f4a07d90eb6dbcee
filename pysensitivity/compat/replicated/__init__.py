"""Sobol' indices from two replicated designs, whose cost does not grow with the inputs."""

from ..rows import RFunction

FUNCTIONS = (
    RFunction("sobolroalhs", "hypercubes.RoalhsResult"),
    RFunction("sobolroauc", "hypercubes.RoaucResult"),
    RFunction("sobolrep", "sobolrep.RepResult"),
    RFunction("sobolrec", "recursive.RecResult"),
)
