"""A network's part in the curve."""
