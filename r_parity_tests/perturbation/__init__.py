"""Perturbed-law indices and truncated laws."""
