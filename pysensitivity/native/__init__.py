"""The Python interface: every estimator of the paper, and better ones, in SciPy's manner."""
