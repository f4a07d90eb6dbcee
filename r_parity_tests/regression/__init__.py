"""Importance from regressions."""
