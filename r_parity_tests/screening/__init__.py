"""Screening designs."""
