"""A table to a dated series."""
