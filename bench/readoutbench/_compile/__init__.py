"""Compiling with numba, and caching the result until its source changes."""
