"""Exact nearest neighbours over mixed real and categorical columns."""

from .space import Search, Space
from .ties import Rounding

__all__ = ["Rounding", "Search", "Space"]
