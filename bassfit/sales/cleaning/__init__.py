"""Dated figures to one regular series."""
