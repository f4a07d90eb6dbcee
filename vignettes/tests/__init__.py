"""Tests of the tutorials and of their runner."""
