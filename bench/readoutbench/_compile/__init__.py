"""Compiling with numba, and keeping the result only as long as it is true to its source."""
