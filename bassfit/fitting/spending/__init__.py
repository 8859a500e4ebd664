"""Promotions: what past ones sold, and where to spend next."""
