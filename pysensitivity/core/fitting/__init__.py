"""Fitting outputs, for the regression variant and the emulator. docs/methods.md explains it."""
