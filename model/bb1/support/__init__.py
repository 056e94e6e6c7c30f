"""Errors, limits, files, threads and the compile cache."""
