"""Shapley effects."""
