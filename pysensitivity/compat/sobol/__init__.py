"""Sobol' indices."""
