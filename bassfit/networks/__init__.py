"""Graphs and the exact simulator."""
