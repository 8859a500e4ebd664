"""Fitting on a network, and what a plan would gain on others."""
