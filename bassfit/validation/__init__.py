"""Checks of a forecast against what followed."""
