"""These functions' rows of the table."""

from ..entry import RFunction

FUNCTIONS: tuple[RFunction, ...] = ()
