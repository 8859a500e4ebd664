"""Generations and rivals: several products in one model."""
