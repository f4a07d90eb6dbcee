"""Parity with R's `sensitivity` package. See docs/parity.md."""
