"""Quantile functions, with R's parameters. SciPy does the work."""
