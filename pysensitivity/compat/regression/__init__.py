"""Importance from linear and logistic regressions."""
