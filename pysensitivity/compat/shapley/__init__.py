"""Shapley effects and their kin."""
