"""The numerics that both interfaces share.

Everything here takes and returns NumPy arrays, trusts its arguments, and receives its randomness
from the caller.
"""
