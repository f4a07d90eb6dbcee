"""The side of the Python interface where the distribution of the inputs is known."""
