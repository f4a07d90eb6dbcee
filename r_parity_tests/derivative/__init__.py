"""Poincaré constants and support functions."""
