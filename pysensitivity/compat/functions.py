"""The table of R's functions."""

from .regression.entries import FUNCTIONS as REGRESSION
from .shapley.entries import FUNCTIONS as SHAPLEY
from .sobol.entries import FUNCTIONS as SOBOL

FUNCTIONS = (*SHAPLEY, *SOBOL, *REGRESSION)
RECORDS = tuple(function.record for function in FUNCTIONS)
