"""Helpers of R's package that estimate nothing: designs, their spread, and input files."""
