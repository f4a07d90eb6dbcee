"""Distributions of the inputs: the ready-made ones, and the protocol for a user's own."""
