"""The side of the Python interface that starts from a sample."""
